package console

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"nh3guard/controller"
	"nh3guard/logic"
)

// WriteStatus prints a snapshot as tables.
func WriteStatus(out io.Writer, snapshot *controller.Snapshot) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	row := func(cells ...string) {
		for i, cell := range cells {
			cells[i] = plain(cell)
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}

	title := fmt.Sprintf("%s at %s", snapshot.Name, snapshot.Time.Format("2006-01-02 15:04:05 MST"))
	if snapshot.Simulated {
		title += " (SIMULATED)"
	}
	row(title)
	for _, link := range snapshot.Links {
		if link.Up {
			row("Link " + link.Name + " is up.")
		} else {
			row("Link " + link.Name + " is DOWN: " + cmp.Or(link.Fault, "connecting") + ".")
		}
	}

	row()
	row("SPACE", "GAS", "LEVEL", "OUTPUTS")
	for _, space := range snapshot.Spaces {
		row(space.Name, concentration(&space), level(&space), outputs(&space))
	}

	row()
	if len(snapshot.Alarms) == 0 {
		row("No alarms.")
		return w.Flush()
	}
	row("SINCE", "PRIORITY", "STATE", "ALARM")
	for _, alarm := range snapshot.Alarms {
		row(alarm.Since.Format(time.DateTime), string(alarm.Priority), alarmState(&alarm), alarm.Text)
	}
	row()
	row("What to do: " + snapshot.Alarms[0].Action)
	return w.Flush()
}

func level(space *logic.SpaceView) string {
	text := space.Level.String()
	if space.Level == logic.LevelNormal && space.PPM == nil {
		text = "unknown"
		if len(space.Detectors) == 0 {
			text = "-"
		}
	}
	if space.Latched {
		text += ", latched"
	}
	return text
}

func outputs(space *logic.SpaceView) string {
	var busy []string
	for _, output := range space.Outputs {
		switch output.State {
		case logic.StateResting:
		case logic.StateConfirmed:
			busy = append(busy, output.Tag)
		default:
			busy = append(busy, output.Tag+" ("+string(output.State)+")")
		}
	}
	return cmp.Or(strings.Join(busy, ", "), "-")
}

func alarmState(alarm *logic.Alarm) string {
	switch {
	case !alarm.Active:
		return "returned, unacknowledged"
	case alarm.Acknowledged:
		return "acknowledged"
	}
	return "unacknowledged"
}
