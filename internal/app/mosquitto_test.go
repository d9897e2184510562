//go:build integration

package app

import (
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

func TestWithoutTheBrokerALeakTripsAndEveryEventFollows(t *testing.T) {
	t.Parallel()
	type step = func(*testkit.Mosquitto)
	stop, start, nothing := (*testkit.Mosquitto).Stop, (*testkit.Mosquitto).Start, func(*testkit.Mosquitto) {}
	for name, outage := range map[string]struct{ before, during, end step }{
		"absent":    {stop, nothing, start},
		"restarted": {nothing, stop, start},
		"frozen":    {nothing, (*testkit.Mosquitto).Freeze, (*testkit.Mosquitto).Thaw},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			broker := testkit.StartMosquitto(t)
			subscriber := testkit.SubscribeToEvents(t, broker.URL())
			outage.before(broker)
			ship := launchTrawler(t, func(o *Options) { o.Vessel.MQTT = config.MQTT{Broker: broker.URL()} })
			if name != "absent" {
				subscriber.Await(1)
			}
			outage.during(broker)
			ship.awaitTold(logic.MQTTLost, true)
			ship.tripHold()

			records := ship.stored() // the controller restarts too
			ship.start()
			outage.end(broker)
			ship.awaitTold(logic.MQTTLost, false)
			subscriber.Await(records[len(records)-1].Seq + 1)
			if trip := ofKind(records, logic.Tripped)[0]; subscriber.Hashes()[trip.Seq] != trip.Hash {
				t.Errorf("%+v was not published", trip)
			}
		})
	}
}
