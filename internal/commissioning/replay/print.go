package replay

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"nh3guard/internal/formats/textfile"
	"nh3guard/logic"
)

// WriteText prints the replay for a person: each event under its time, then each space's peak.
func (l *Log) WriteText(out io.Writer) error {
	w := bufio.NewWriter(out)
	fmt.Fprintf(w, "Replay on %s, %s to %s. Every output works, and nobody acknowledges or resets.\n",
		l.vessel.Name, l.spoken(l.start), l.spoken(l.end))
	heading, outputs := "", map[string]string{}
	for _, o := range l.vessel.Plant.Outputs {
		outputs[o.Tag] = fmt.Sprintf("%s (%s)", o.Tag, cmp.Or(o.Name, strings.ReplaceAll(string(o.Kind), "_", " ")))
	}
	for event, err := range l.Events() {
		if err != nil {
			return err
		}
		if now := l.spoken(event.Time); now != heading {
			heading = now
			if event.Time.After(l.end) {
				now += " (after the last row, if the readings stayed the same)"
			}
			fmt.Fprintf(w, "\n%s\n", now)
		}
		text := event.Text
		if event.Kind == logic.OutputDemanded || event.Kind == logic.OutputReleased {
			text = outputs[event.Tag] // its own text would repeat the cause on every line
		}
		fmt.Fprintf(w, "  %-16s %s\n", strings.ReplaceAll(string(event.Kind), "_", " "), text)
	}
	if heading == "" {
		fmt.Fprintln(w, "\nNothing would have happened.")
	}
	l.writePeaks(w)
	return w.Flush()
}

func (l *Log) spoken(at time.Time) string {
	if l.style == elapsed {
		return l.stamp(at) + " s"
	}
	return l.stamp(at)
}

func (l *Log) writePeaks(w io.Writer) {
	detectors := l.vessel.Plant.Detectors
	highest := map[string]int{} // the detector, by space
	for i, trace := range l.traces {
		if best, found := highest[detectors[i].Space]; !trace.peakAt.IsZero() && (!found || trace.peakPPM > l.traces[best].peakPPM) {
			highest[detectors[i].Space] = i
		}
	}
	if len(highest) > 0 {
		fmt.Fprintln(w, "\nHighest readings")
	}
	for _, space := range l.vessel.Plant.Spaces {
		if i, found := highest[space.ID]; found {
			trace, more := l.traces[i], ""
			if trace.peakPPM >= detectors[i].RangePPM {
				more = " or more"
			}
			fmt.Fprintf(w, "  %s: %s ppm%s, %s at %s\n", space.Name, textfile.FormatNumber(trace.peakPPM), more, detectors[i].Tag, l.spoken(trace.peakAt))
		}
	}
}

// WriteCSV prints the events as a table.
func (l *Log) WriteCSV(out io.Writer) error {
	w := textfile.NewCSVWriter(out)
	if err := w.Write([]string{"time", "row", "kind", "alarm", "space", "tag", "ppm", "clause", "text"}); err != nil {
		return err
	}
	for e, err := range l.Events() {
		if err != nil {
			return err
		}
		ppm := ""
		if e.PPM != nil {
			ppm = textfile.FormatNumber(*e.PPM)
		}
		if err := w.Write([]string{l.stamp(e.Time), strconv.Itoa(e.Row), string(e.Kind), e.Alarm, e.Space, e.Tag, ppm, e.Clause, e.Text}); err != nil {
			return err
		}
	}
	return w.Flush()
}

// WriteJSONLines prints each event with the fields of the event log, its time as the log writes it, and its row.
func (l *Log) WriteJSONLines(out io.Writer) error {
	w := bufio.NewWriter(out)
	encoder := json.NewEncoder(w)
	for event, err := range l.Events() {
		if err != nil {
			return err
		}
		line := struct {
			Time string `json:"time"`
			Row  int    `json:"row"`
			logic.Event
		}{l.stamp(event.Time), event.Row, event.Event}
		if err := encoder.Encode(line); err != nil {
			return err
		}
	}
	return w.Flush()
}
