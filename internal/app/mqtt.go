package app

import (
	"nh3guard/controller/config"
	"nh3guard/dashboards/mqtt"
	"nh3guard/internal/app/broker"
	"nh3guard/logic"
)

func (a *App) startMQTT() {
	const name = "broker"
	endpoint, err := a.findBroker()
	if err != nil {
		a.watch(logic.MQTTLost, name, func() error { return err })
		return
	}
	a.BrokerURL = endpoint.URL()
	publisher := mqtt.New(a.options.Vessel.ID, endpoint, a.Controller, a.Store, a.log)
	publisher.Side, publisher.Compact = a.options.Side, a.options.Vessel.MQTT.Compact
	a.supervise(a.outlets, "MQTT publisher", publisher.Run)
	a.watch(logic.MQTTLost, name, publisher.Fault)
}

func (a *App) findBroker() (mqtt.Endpoint, error) {
	settings := a.options.Vessel.MQTT
	if settings.Broker != config.EmbeddedBroker {
		return mqtt.Remote(settings)
	}
	var err error
	a.broker, err = broker.Start(settings, a.options.DataDir, a.log)
	return a.broker, err
}
