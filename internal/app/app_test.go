package app

import (
	"context"
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	paho "github.com/eclipse/paho.mqtt.golang"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/simulator"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
	"nh3guard/storage"
)

// trawler is the example vessel, simulated, and a controller on it.
type trawler struct {
	*App
	t       *testing.T
	plant   *simulator.Plant
	options Options
}

func launchTrawler(t *testing.T, adjust func(*Options)) *trawler {
	t.Helper()
	text, _ := config.Example("trawler")
	vessel, err := config.Parse("trawler", []byte(strings.Replace(string(text), "clear_after: 5s", "clear_after: 200ms", 1)))
	if err != nil {
		t.Fatal(err)
	}
	vessel.MQTT.Listen = "127.0.0.1:0"
	plant, err := simulator.Start(vessel, simulator.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { plant.Close() })

	ship := &trawler{t: t, plant: plant, options: Options{Vessel: plant.Vessel(), DataDir: t.TempDir(), Listen: "127.0.0.1:0"}}
	if adjust != nil {
		adjust(&ship.options)
	}
	ship.start()
	t.Cleanup(ship.stop)
	return ship
}

func (s *trawler) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *trawler) start() {
	var err error
	s.App, err = Start(s.t.Context(), s.options)
	s.must(err)
}

func (s *trawler) stop() {
	if s.App != nil {
		s.must(s.Close())
		s.App = nil
	}
}

func (s *trawler) awaitOutput(tag string, acting bool) {
	s.t.Helper()
	testkit.Eventually(s.t, tag+" to move", func() bool {
		state, err := s.plant.Output(tag)
		return err == nil && state.Acting == acting
	})
}

func (s *trawler) awaitAlarm(id string, active bool) (found logic.Alarm) {
	s.t.Helper()
	testkit.Eventually(s.t, "the alarm "+id, func() bool {
		snapshot, _ := s.Controller.Latest()
		return slices.ContainsFunc(snapshot.Alarms, func(a logic.Alarm) bool { found = a; return a.ID == id && a.Active == active })
	})
	return found
}

// tripHold shows that the ship is still protected.
func (s *trawler) tripHold() {
	s.t.Helper()
	s.must(s.plant.Hold("AT-301", 300))
	s.awaitOutput("XV-301", true)
}

// stored stops the controller, and returns its log.
func (s *trawler) stored() []storage.Record {
	s.stop()
	log, err := storage.ReadLog(s.options.DataDir)
	s.must(err)
	if verdict, err := log.Verify(s.t.Context()); err != nil || !verdict.OK {
		s.t.Fatal(verdict.Text, err)
	}
	page, err := log.Events(storage.Query{Limit: storage.MaxLimit})
	s.must(err)
	return page.Events
}

func ofKind(records []storage.Record, kind logic.EventKind) []storage.Record {
	return slices.DeleteFunc(slices.Clone(records), func(r storage.Record) bool { return r.Kind != kind })
}

// subscribe returns a function that gives the messages so far under a topic.
func (s *trawler) subscribe() func(leaf string) [][]byte {
	var mutex sync.Mutex
	messages := map[string][][]byte{}
	var client paho.Client
	testkit.Eventually(s.t, "the broker", func() bool {
		client = paho.NewClient(paho.NewClientOptions().AddBroker(s.BrokerURL).SetAutoReconnect(false))
		token := client.Connect()
		return token.Wait() && token.Error() == nil
	})
	s.t.Cleanup(func() { client.Disconnect(0) })
	token := client.Subscribe("nh3guard/trawler/#", 1, func(_ paho.Client, m paho.Message) {
		mutex.Lock()
		defer mutex.Unlock()
		messages[m.Topic()] = append(messages[m.Topic()], m.Payload())
	})
	token.Wait()
	s.must(token.Error())
	return func(leaf string) [][]byte {
		mutex.Lock()
		defer mutex.Unlock()
		return slices.Clone(messages["nh3guard/trawler/"+leaf])
	}
}

func TestALeakGoesTheWholeWayThroughOPCUAMQTTAndTheLog(t *testing.T) {
	t.Parallel()
	ship := launchTrawler(t, nil)
	published := ship.subscribe()
	anyHas := func(leaf, text string) func() bool {
		return func() bool {
			return slices.ContainsFunc(published(leaf), func(m []byte) bool { return strings.Contains(string(m), text) })
		}
	}

	ship.must(ship.plant.Hold("AT-102", 25)) // a 4-20 mA loop
	ship.awaitOutput("HORN-101", true)
	ship.must(ship.plant.Hold("AT-102", 300))
	ship.awaitOutput("DELUGE-101", true)
	ship.must(ship.plant.Hold("AT-103", 10_000))
	ship.awaitOutput("POWER-101", true)
	testkit.Eventually(t, "the state on MQTT", anyHas("state", `"level":"de_energise"`))
	testkit.Eventually(t, "the space on MQTT", anyHas("spaces/machinery", `"ppm":10000`))
	testkit.Eventually(t, "the event on MQTT", anyHas("events", `"alarm":"gas_de_energise:AT-103"`))

	response, err := http.Get(ship.URL + "/api/v1/state")
	ship.must(err)
	defer response.Body.Close()
	var state controller.Snapshot
	ship.must(json.NewDecoder(response.Body).Decode(&state))
	if state.Level != logic.LevelDeEnergise || !state.Simulated { // the server says so, though no option does
		t.Errorf("over HTTP the level is %v, and simulated is %v", state.Level, state.Simulated)
	}

	ship.plant.Restore()
	ship.awaitOutput("HORN-101", false)
	ship.must(ship.plant.Press("HS-902"))
	ship.awaitOutput("HORN-901", false)
	ship.must(ship.plant.Press("HS-903"))
	ship.awaitOutput("POWER-101", false)

	// From the power cut, each event's cause leads back to the reading.
	records := ship.stored()
	i := slices.IndexFunc(records, func(r storage.Record) bool { return r.Kind == logic.OutputDemanded && r.Tag == "POWER-101" })
	raised := records[records[records[i].Cause-1].Cause-1]
	if raised.Alarm != "gas_de_energise:AT-103" || *raised.PPM != 10_000 || raised.Clause != "ABS 5-12-8/3.13.2 iv" {
		t.Errorf("the cause was %+v", raised)
	}
	if first, last := records[0].Kind, records[len(records)-1].Kind; first != started || last != stopped {
		t.Errorf("the log runs from %s to %s", first, last)
	}
}

func TestAPartThatPanicsIsAlarmedAndStartedAgain(t *testing.T) {
	t.Parallel()
	ship := launchTrawler(t, nil)
	var mended atomic.Bool
	ship.supervise(ship.displays, "display", func(ctx context.Context) error {
		if !mended.Load() {
			panic("broken")
		}
		<-ctx.Done()
		return nil
	})
	if text := ship.awaitAlarm("component_failed:display", true).Text; !strings.HasSuffix(text, "panic: broken") {
		t.Error(text)
	}
	ship.tripHold()
	mended.Store(true)
	ship.awaitAlarm("component_failed:display", false)

	ship.alarmOnce("panel request", errors.New("panic: once"))
	if ship.awaitAlarm("component_failed:panel request", false).Acknowledged {
		t.Error("nobody has acknowledged it")
	}
}

func TestBusyPortsAreAlarmedAndTheShipIsStillProtected(t *testing.T) {
	t.Parallel()
	squatter, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer squatter.Close()
	ship := launchTrawler(t, func(o *Options) {
		o.Listen = squatter.Addr().String()
		o.Vessel.Bridge = config.Bridge{TCPListen: o.Listen, Source: "ER0001"}
	})
	ship.awaitAlarm("component_failed:panel", true)
	ship.awaitAlarm("component_failed:bridge alerts", true)
	ship.tripHold()
}

func TestATerminalThatIsStuckDelaysNoTrip(t *testing.T) {
	t.Parallel()
	stuck := make(chan struct{})
	defer close(stuck)
	ship := launchTrawler(t, func(o *Options) { o.OnEvent = func(logic.Event) { <-stuck } })
	for range 2 * echoQueue {
		ship.Controller.Record(logic.Event{Kind: "filler"})
	}
	ship.tripHold()
}

func TestASecondControllerOnTheSameDataIsRefused(t *testing.T) {
	t.Parallel()
	ship := launchTrawler(t, nil)
	if _, err := Start(t.Context(), ship.options); !errors.Is(err, storage.ErrInUse) {
		t.Errorf("got %v", err)
	}
	ship.tripHold()
}

func TestRenamingALatchedSpaceIsLoggedAndReleasesNothing(t *testing.T) {
	t.Parallel()
	ship := launchTrawler(t, nil)
	ship.tripHold()
	ship.plant.Restore()
	ship.awaitAlarm("gas_shutdown:AT-301", false)
	ship.stop()

	// The new file also has too few detectors, and too little water, for the factory deck.
	text, _ := config.Example("trawler")
	edited := strings.NewReplacer("id: hold", "id: fish-room", "floor_area_m2: 72", "floor_area_m2: 73").Replace(string(text))
	renamed, err := config.Parse("renamed", []byte(edited))
	ship.must(err)
	renamed.Links, renamed.MQTT = ship.options.Vessel.Links, ship.options.Vessel.MQTT
	ship.options.Vessel = renamed
	ship.start()
	ship.awaitAlarm("output_held:XV-301", true)
	ship.awaitAlarm("state_lost:restart", false)

	records := ship.stored()
	for _, change := range ship.plant.Changes(0) {
		if change.Tag == "XV-301" && !change.Acting {
			t.Error("XV-301 was released")
		}
	}
	if changed := ofKind(records, vesselChanged); len(changed) != 1 || !strings.HasSuffix(changed[0].Text, renamed.Hash) {
		t.Errorf("the change was logged as %v", changed)
	}
	if failed := ofKind(records, checkFailed); len(failed) != 2 || failed[0].Clause != "ABS 5-12-8/5.15.1 i" {
		t.Errorf("the failed checks were logged as %v", failed)
	}
}
