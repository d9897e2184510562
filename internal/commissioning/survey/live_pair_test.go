package survey_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/app"
	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/simulator"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/surveytest"
	"nh3guard/logic"
)

func TestAPairIsSurveyedWithEachSideOff(t *testing.T) {
	t.Parallel()
	file, _ := config.Example("trawler-pair")
	vessel, err := config.Parse("vessel.yaml", []byte(strings.NewReplacer("clear_after: 5s", "clear_after: 100ms", "after: 2s", "after: 100ms").Replace(string(file))))
	testkit.Must(t, err)
	vessel.MQTT = config.MQTT{Broker: config.EmbeddedBroker, Listen: "127.0.0.1:0"}
	vessel.Pair = config.Pair{A: testkit.FreeAddr(t), B: testkit.FreeAddr(t), SecretFile: filepath.Join(t.TempDir(), "secret")}
	testkit.Must(t, os.WriteFile(vessel.Pair.SecretFile, []byte(strings.Repeat("0123456789abcdef", 4)), 0o600))
	plant, err := simulator.Start(vessel, simulator.Options{WatchdogTime: plcTimer, ManualStart: true})
	testkit.Must(t, err)
	t.Cleanup(func() { plant.Close() })

	sides, data := map[logic.Side]*app.App{}, map[logic.Side]string{"a": t.TempDir(), "b": t.TempDir()}
	switchOn := func(side logic.Side) *app.App {
		sides[side], err = app.Start(t.Context(), app.Options{Vessel: plant.Vessel(), DataDir: data[side], Side: side})
		testkit.Must(t, err)
		return sides[side]
	}
	switchOff := func(side logic.Side) {
		if sides[side] != nil {
			testkit.Must(t, sides[side].Close())
		}
		delete(sides, side)
	}
	t.Cleanup(func() { switchOff("a"); switchOff("b") })

	switchOn("b")
	a := begin(t, &surveytest.Ship{App: switchOn("a"), Plant: plant})
	a.Survey.SetFailSafeWithin(plcTimer + time.Second)
	testkit.Eventually(t, "the sides to meet", func() bool { return a.state().Pair.PartnerHeard })
	a.acknowledge(logic.PartnerLost) // if side a was slow to start
	a.start("pair/b", survey.Commanded)
	a.awaitPrompt("Switch off the other controller")
	switchOff("b")
	a.awaitPrompt("Switch the other controller on")
	switchOn("b")
	a.finish("pair/b", survey.Open, "raised a gas alarm alone")
	a.do(a.witness("pair/b"))

	a.start("pair/a", survey.Commanded)
	a.awaitPrompt("Switch off this controller (a)")
	switchOff("a")
	testkit.Eventually(t, "side b to miss side a", func() bool {
		state, _ := sides["b"].Controller.Latest()
		return !state.Pair.PartnerHeard && !state.Pair.PartnerFeeding
	})
	a.App = switchOn("a")
	a.Survey.SetFailSafeWithin(0)
	a.finish("pair/a", survey.Open, "It saw nothing while it was off")
	testkit.Eventually(t, "the witness to be taken", func() bool { return a.witness("pair/a") == nil })
	a.finish("pair/b", survey.Pass, "")
	if plc, _ := plant.PLC("plc"); plc.FailSafes > 0 {
		t.Error("the PLC failed safe with one side running")
	}

	a.Survey.SetFailSafeWithin(20 * time.Second)
	testkit.Eventually(t, "the watchdog step to start", func() bool {
		a.acknowledge(logic.PartnerLost)
		return a.try("watchdog/plc", survey.Commanded) == nil
	})
	a.finish("watchdog/plc", survey.Open, "The PLC acted")
}
