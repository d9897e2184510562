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
	fmt.Fprintf(w, "Replay on %s, %s to %s. Every output obeys, and nobody acknowledges or resets.\n",
		l.vessel.Name, l.spoken(l.start), l.spoken(l.moments[len(l.moments)-1].at))
	heading, outputs := "", map[string]string{}
	for _, o := range l.vessel.Plant.Outputs {
		outputs[o.Tag] = fmt.Sprintf("%s (%s)", o.Tag, cmp.Or(o.Name, strings.ReplaceAll(string(o.Kind), "_", " ")))
	}
	for event := range l.Events() {
		if now := l.spoken(event.Time); now != heading {
			heading = now
			fmt.Fprintf(w, "\n%s\n", heading)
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
	type peak struct {
		sample
		when time.Time
	}
	detectors := l.vessel.Plant.Detectors
	peaks := map[string]peak{}
	for _, m := range l.moments {
		for _, s := range m.samples {
			space := detectors[s.detector].Space
			if best, found := peaks[space]; s.fault == noFault && (!found || s.ppm > best.ppm) {
				peaks[space] = peak{s, m.at}
			}
		}
	}
	if len(peaks) > 0 {
		fmt.Fprintln(w, "\nHighest readings")
	}
	for _, space := range l.vessel.Plant.Spaces {
		if best, found := peaks[space.ID]; found {
			detector, more := detectors[best.detector], ""
			if best.ppm >= detector.RangePPM {
				more = " or more"
			}
			fmt.Fprintf(w, "  %s: %s ppm%s, %s at %s\n", space.Name, textfile.FormatNumber(best.ppm), more, detector.Tag, l.spoken(best.when))
		}
	}
}

// WriteCSV prints the events as a table.
func (l *Log) WriteCSV(out io.Writer) error {
	w := textfile.NewCSVWriter(out)
	if err := w.Write([]string{"time", "row", "kind", "alarm", "space", "tag", "ppm", "clause", "text"}); err != nil {
		return err
	}
	for e := range l.Events() {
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
	for event := range l.Events() {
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
