package survey

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"golang.org/x/text/number"

	"nh3guard/logic"
)

// kindWords says what each kind of output does, the gravest first.
var kindWords = []struct {
	kind          logic.OutputKind
	name, warning string
}{
	{logic.PowerIsolation, "Power isolation", "Electrical power is cut"},
	{logic.Deluge, "Deluge", "The deluge releases water"},
	{logic.WaterScreen, "Water screen", "Water screens release water"},
	{logic.DelugePump, "Deluge pump", "A deluge pump starts"},
	{logic.ShutdownStep, "Shutdown step", "Refrigeration plant stops"},
	{logic.IsolationValve, "Isolation valve", "Ammonia valves close"},
	{logic.GasEvacuation, "Gas evacuation", "Evacuation fans start"},
	{logic.EngineersAlarm, "Engineers' alarm", "The engineers' alarm sounds"},
	{logic.Sounder, "Sounder", "Sounders sound"},
	{logic.Beacon, "Beacon", "Beacons light"},
	{logic.CommonAlarm, "Common alarm relay", "The ship's alarm system gets a gas alarm"},
	{logic.CommonFault, "Common fault relay", "The ship's alarm system gets a fault"},
}

func outputName(out *logic.Output) string {
	if out.Name != "" {
		return out.Name
	}
	for _, words := range kindWords {
		if words.kind == out.Kind {
			return strings.TrimSuffix(words.name+", "+out.Line, ", ")
		}
	}
	return string(out.Kind)
}

// consequences says what will really happen, and where.
func (e *expectation) consequences() []string {
	sentences := []string{}
	indexes := slices.Sorted(maps.Keys(e.outputs))
	for _, words := range kindWords {
		var places []string
		tags := map[string][]string{} // by place
		for _, i := range indexes {
			if out := &e.table.Outputs[i]; out.Kind == words.kind && !e.outputs[i].jammed && !e.outputs[i].withheld {
				place := e.table.Space(out.Space).Name
				if tags[place] = append(tags[place], out.Tag); len(tags[place]) == 1 {
					places = append(places, place)
				}
			}
		}
		for i, place := range places {
			places[i] += " (" + list(tags[place]) + ")"
		}
		if len(places) > 0 {
			sentences = append(sentences, words.warning+": "+list(places)+".")
		}
	}
	return sentences
}

// warnings is what a surveyor must agree to.
func (e *expectation) warnings() []string {
	if withheld := e.withheldTags(); len(withheld) > 0 {
		return append(e.consequences(), "These outputs do not act for this test: "+list(withheld)+". "+withholdingEnds)
	}
	if len(e.latches) == 0 {
		return e.consequences()
	}
	return append(e.consequences(), "The survey then resets its own trip. To restart the plant, give the start command at the PLC.")
}

// brief sums up an expectation in a phrase.
func (e *expectation) brief() string {
	if len(e.alarms) == 0 {
		return "nothing"
	}
	var effects []string
	for i := len(kindWords) - 1; i >= 0; i-- {
		if words := kindWords[i]; len(e.tags(words.kind)) > 0 {
			effects = append(effects, strings.ToLower(words.name))
		}
	}
	return strings.Join(append([]string{"alarm"}, effects...), ", ")
}

func sentence(phrase string) string { return strings.ToUpper(phrase[:1]) + phrase[1:] + "." }

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

func formatSpan(span time.Duration) string {
	if span >= time.Minute && span%time.Minute == 0 {
		return formatValue(span.Minutes(), "min")
	}
	return formatValue(span.Seconds(), "s")
}

func formatMS(ms int64) string { return formatValue(math.Round(float64(ms)/100)/10, "s") }

func formatPPM(ppm float64) string { return formatValue(ppm, "ppm") }

func formatValue(value float64, unit string) string {
	digits := message.NewPrinter(language.BritishEnglish).Sprint(number.Decimal(value, number.MaxFractionDigits(3)))
	return strings.TrimSpace(digits + " " + unit)
}

// round drops the dust that binary arithmetic leaves on a decimal figure.
func round(value float64) float64 { return math.Round(value*1e6) / 1e6 }

func list(words []string) string { return strings.Join(words, ", ") }

func sentences(all []string) string { return strings.Join(all, " ") }
