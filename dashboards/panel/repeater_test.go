package panel

import (
	"context"
	"strings"
	"sync"
	"testing"
	"time"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/dashboards/mqtt"
	"nh3guard/internal/accounts"
	"nh3guard/internal/app/broker"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

const (
	vessels      = "GET /api/v1/vessels"
	vesselStream = "/api/v1/vessels/trawler/stream"
)

// start runs a part until the test ends, or until the function that it returns is called.
func start(t *testing.T, run func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- run(ctx) }()
	stop = sync.OnceFunc(func() { cancel(); must(t, <-done) })
	t.Cleanup(stop)
	return stop
}

func newRepeaterOf(t *testing.T, url string) site {
	endpoint, err := mqtt.Remote(config.MQTT{Broker: url})
	must(t, err)
	watcher, dir := mqtt.NewWatcher(endpoint, mqtt.WatchOptions{Log: quiet}), t.TempDir()
	start(t, watcher.Run)
	return serve(t, NewRepeater(RepeaterOptions{Watcher: watcher, DataDir: dir, Log: quiet}), dir)
}

func (b *browser) awaitFleet(text string) {
	b.t.Helper()
	testkit.Eventually(b.t, text, func() bool { return strings.Contains(b.call(vessels, "").Body.String(), text) })
}

func TestARepeaterShowsAVesselAsLiveOnlyWhileItPublishes(t *testing.T) {
	s := newStillShip(t)
	bus, err := broker.Start(config.MQTT{Broker: config.EmbeddedBroker, Listen: "127.0.0.1:0"}, t.TempDir(), quiet)
	must(t, err)
	t.Cleanup(func() { bus.Close() })
	start(t, func(ctx context.Context) error {
		for sleep.For(ctx, 100*time.Millisecond) {
			s.loop.Step(func(s *controller.Snapshot) { s.Time = time.Now() })
		}
		return nil
	})
	publish := func() (stop func()) { return start(t, mqtt.New("trawler", bus, s.loop, s.store, quiet).Run) }

	stop := publish()
	first := newRepeaterOf(t, bus.URL()).local()
	first.awaitFleet(`"live":true`)
	stream := first.open(vesselStream)
	s.loop.Step(func(s *controller.Snapshot) {
		s.Level, s.Alarms = logic.LevelAlarm, []logic.Alarm{{ID: "gas_alarm:AT-301"}}
		s.Test = &logic.TestView{Tag: "AT-301", InjectedPPM: 25}
	})
	stream.await("gas_alarm:AT-301")
	first.expect(200, vessels, "", `"connected":true`, `"level":"alarm"`, `"alarm_count":1`, `"injected_ppm":25`, `"worst":{"id":"gas_alarm:AT-301"`)
	first.expect(200, "GET /healthz", "")
	stop()
	first.awaitFleet(`"live":false`)

	// One that starts now finds only what the dead controller left behind.
	second := newRepeaterOf(t, bus.URL()).local()
	second.awaitFleet(`"id":"trawler"`)
	second.expect(200, vessels, "", `"live":false`)
	stream = second.open(vesselStream)
	s.loop.Step(named("restarted"))
	publish()
	if line := stream.next(); !strings.Contains(line, `"name":"restarted"`) {
		t.Errorf("the first message is %.200s", line)
	}
}

func TestARepeaterTakesNoCommandsAndKeepsTheViewingRules(t *testing.T) {
	t.Parallel()
	s := newRepeaterOf(t, "tcp://"+testkit.FreeAddr(t))
	s.local().expect(200, vessels, "", `{"connected":false,"vessels":[]}`)
	s.local().expect(503, "GET /healthz", "")
	s.local().expect(404, "GET "+vesselStream, "", "No vessel")
	s.local().expect(200, whoAmI, "", `"mode":"repeater"`, `"notice":""`)
	s.remote().expect(401, vessels, "", "--data")
	s.remote().expect(401, "GET "+vesselStream, "")
	for _, page := range []string{"/", "/bridge?vessel=trawler", "/login"} {
		s.remote().expect(200, "GET "+page, "")
	}

	s.addPerson("office", accounts.Surveyor)
	office := s.remote().logIn("office")
	office.expect(200, vessels, "")
	office.expect(200, whoAmI, "", `"commands":[]`)
	office.expect(404, commands, silence)
}
