package survey_test

import (
	"strings"
	"testing"
	"time"

	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

// twoDetectors gives the hold a second detector.
var twoDetectors = []string{"      - {tag: GAS-2,", "      - {tag: GAS-22, node: ns=1;s=GAS-22, range_ppm: 1000}\n      - {tag: GAS-2,"}

func (a aboard) applyGas(id string, bottle survey.Bottle) error {
	return a.Survey.Start(a.t.Context(), surveyor, survey.Request{Survey: a.Survey.Status().Report.ID, Step: id, Method: survey.TestGas, Confirm: true, Bottle: &bottle})
}

func (a aboard) neverActed(tags ...string) {
	a.t.Helper()
	for _, tag := range tags {
		if state, _ := a.Plant.Output(tag); !state.ChangedAt.IsZero() {
			a.t.Errorf("%s has acted", tag)
		}
	}
}

func TestADetectorMustMeasureItsTestGas(t *testing.T) {
	a := board(t)
	const id = "sensor/GAS-2"
	bottle := survey.Bottle{PPM: 400, Lot: "L-7", Expiry: "2999-01-01"}
	a.refused(a.try(id, survey.Injected), "cannot be run by")
	a.refused(a.try(id, survey.TestGas), "Give the concentration")
	a.refused(a.applyGas(id, survey.Bottle{PPM: 400, Lot: "L-7", Expiry: "2020-01-01"}), "expired")
	a.refused(a.applyGas(id, survey.Bottle{PPM: 5, Lot: "L-7", Expiry: "2999-01-01"}), "use test gas of 25 ppm to 1,000 ppm")

	begin := func() {
		testkit.Eventually(t, "the step to start", func() bool { return a.applyGas(id, bottle) == nil })
		testkit.Eventually(t, "the test to begin", func() bool { return a.state().Test != nil })
	}
	for _, c := range []struct {
		reads    float64
		result   survey.Result
		observed string
	}{{60, survey.Fail, "-85.0 %"}, {520, survey.Fail, "+30.0 %"}, {380, survey.Pass, "-5.0 %"}} {
		begin()
		a.do(a.Plant.Hold("GAS-2", c.reads))
		a.awaitPrompt("remove the test gas")
		a.do(a.Plant.Release("GAS-2"))
		if step := a.finish(id, c.result, c.observed); *step.Bottle != bottle {
			t.Errorf("the bottle is %+v", step.Bottle)
		}
	}
	begin() // a spike to the right value is not the reading
	a.do(a.Plant.Hold("GAS-2", 400))
	a.awaitPrompt("Keep the test gas on")
	a.do(a.Plant.Hold("GAS-2", 0))
	a.finish(id, survey.Fail, "never steady")
	a.neverActed("SUPPLY-2", "RETURN-2")

	a.do(a.Survey.Begin(t.Context(), surveyor, survey.Beginning{Replaces: a.Survey.Status().Report.ID}))
	begin() // a value that is injected from a panel is no test gas
	outcome, err := a.Controller.Command(t.Context(), logic.Command{Kind: logic.Test, Actor: surveyor, Tag: "GAS-2", PPM: 400, For: time.Minute, Withhold: true})
	if err != nil || !outcome.Granted {
		t.Fatal(outcome, err)
	}
	a.finish(id, survey.Open, "changed the test")
}

func TestFarMoreGasThanTheBottleHoldsIsALeak(t *testing.T) {
	a := board(t)
	testkit.Eventually(t, "the step to start", func() bool {
		return a.applyGas("sensor/GAS-2", survey.Bottle{PPM: 50, Lot: "L-7", Expiry: "2999-01-01"}) == nil
	})
	testkit.Eventually(t, "the test to begin", func() bool { return a.state().Test != nil })
	a.do(a.Plant.Hold("GAS-2", 300))
	a.awaitActing("SUPPLY-2")
	a.finish("sensor/GAS-2", survey.Open, "may be a real leak")
}

func TestASecondDetectorProvesItsTripWithTheValvesWithheld(t *testing.T) {
	a := board(t, twoDetectors...)
	const id = "gas/GAS-2/shutdown"
	a.start(id, survey.Injected)
	step := a.finish(id, survey.Pass, "withheld 2 outputs")
	if valve := output(step.Trials[1], "SUPPLY-2"); !valve.Withheld || valve.Acted || valve.Event == 0 {
		t.Errorf("the valve is recorded as %+v", valve)
	}
	a.neverActed("SUPPLY-2", "RETURN-2")
	if state := a.state(); state.Test != nil || state.Spaces[1].Latched {
		t.Errorf("the ship is left as %+v", state)
	}
	a.refused(a.witness("witness/hold"), "RETURN-2")

	// Real gas on the other detector ends the withholding, and nothing is answered for the crew.
	answered := len(a.answered())
	a.start(id, survey.TestGas)
	testkit.Eventually(t, "the test to begin", func() bool { return a.state().Test != nil })
	a.do(a.Plant.Hold("GAS-2", 400))
	a.awaitPrompt("Remove the test gas")
	a.do(a.Plant.Hold("GAS-22", 400))
	a.awaitActing("SUPPLY-2")
	if step := a.finish(id, survey.Pass, ""); len(a.answered()) > answered || !strings.Contains(step.Others[0].Observed, "Not finished") {
		t.Errorf("the survey answered %q, and recorded %+v", a.answered(), step.Others)
	}
}

func TestTheWaitForASecondDetectorIsMeasured(t *testing.T) {
	a := board(t, append(twoDetectors, "kind: refrigerated", "kind: refrigerated\n    confirm_within: 3s")...)
	a.start("gas/GAS-22/shutdown", survey.Injected)
	if waited := a.finish("gas/GAS-22/shutdown", survey.Pass, "for a second detector").Trials[1].ConfirmationMS; *waited < 1500 {
		t.Errorf("the trip waited %d ms", *waited)
	}

	a.start("confirm/hold", survey.ByHand)
	a.do(a.Plant.Hold("GAS-2", 50))
	a.awaitPrompt("Keep the gas on GAS-2")
	a.do(a.Plant.Hold("GAS-22", 350))
	a.awaitPrompt("Return GAS-2, GAS-22")
	a.do(a.Plant.Release("GAS-2"))
	a.do(a.Plant.Release("GAS-22"))
	a.finish("confirm/hold", survey.Pass, "held until")
}
