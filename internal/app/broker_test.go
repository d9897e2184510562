//go:build unix

package app

import (
	"net"
	"strings"
	"testing"

	"nh3guard/logic"
)

func TestWithTheBrokersPortTakenALeakTripsAndTheCrewIsTold(t *testing.T) {
	t.Parallel()
	squatter, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer squatter.Close()
	ship := launchTrawler(t, func(o *Options) { o.Vessel.MQTT.Listen = squatter.Addr().String() })
	if alarm := ship.awaitTold(logic.MQTTLost, true); !strings.Contains(alarm.Text, "mqtt.listen") {
		t.Errorf("the crew reads %q", alarm.Text)
	}
	ship.tripHold()
	squatter.Close()
	ship.awaitTold(logic.MQTTLost, false)
}
