package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"nh3guard/internal/formats/textfile"
	"nh3guard/internal/upkeep"
)

var csvColumns = []string{
	"item", "tag", "space", "text", "status", "due", "last_test", "result", "actor", "lot", "expiry", "applied_ppm", "zero_ppm", "as_found_ppm",
	"error_percent", "as_left_ppm", "t90_s", "recovery_s", "sensitivity_percent", "sensitivity_change", "zero_drift_ppm", "exposed", "inhibited_h",
	"has_feedback", "last_worked", "first_travel_s", "travel_s", "within_s", "failures",
	"count", "mean_acknowledge_s", "longest_acknowledge_s", "cautions", "simulated",
}

// row holds values by the name of their column.
type row map[string]any

func cell(value any) string {
	switch v := value.(type) {
	case nil:
	case float64:
		return textfile.FormatNumber(v)
	case time.Time:
		return v.Format(time.RFC3339)
	case *float64:
		if v != nil {
			return cell(*v)
		}
	case *time.Time:
		if v != nil {
			return cell(*v)
		}
	case []string:
		return strings.Join(v, " ")
	default:
		return fmt.Sprint(v)
	}
	return ""
}

// writeCSV writes one table, with a row for each detector, output and frequent alarm, and one for the totals.
func writeCSV(w io.Writer, m *upkeep.Maintenance) error {
	var rows []row
	for _, d := range m.Detectors {
		r := row{
			"item": "detector", "tag": d.Tag, "space": d.Space, "text": d.Position, "status": d.Status, "due": d.Due, "exposed": d.Exposed,
			"sensitivity_change": d.SensitivityChange, "zero_drift_ppm": d.ZeroDriftPPM, "inhibited_h": d.InhibitedHours, "cautions": d.Cautions,
		}
		if t := d.LastTest; t != nil {
			r["last_test"], r["result"], r["actor"], r["lot"], r["expiry"] = t.Began, t.Result, t.Actor, t.Lot, t.Expiry
			r["applied_ppm"], r["zero_ppm"], r["as_found_ppm"], r["error_percent"] = t.AppliedPPM, t.ZeroPPM, t.AsFoundPPM, t.ErrorPercent
			r["as_left_ppm"], r["t90_s"], r["recovery_s"], r["sensitivity_percent"] = t.AsLeftPPM, t.T90Seconds, t.RecoverySeconds, t.SensitivityPercent()
			r["cautions"], r["simulated"] = slices.Concat(t.Reasons, d.Cautions), t.Simulated || m.Simulated
		}
		rows = append(rows, r)
	}
	for _, o := range m.Outputs {
		rows = append(rows, row{
			"item": "output", "tag": o.Tag, "space": o.Space, "text": o.Kind, "has_feedback": o.HasFeedback, "last_worked": o.LastWorked,
			"first_travel_s": o.FirstTravelSeconds, "travel_s": o.TravelSeconds, "within_s": o.WithinSeconds, "failures": o.Failures, "cautions": o.Cautions,
		})
	}
	alarmRow := func(item string, a upkeep.AlarmCount) row {
		return row{"item": item, "tag": a.ID, "text": a.Text, "count": a.Count, "mean_acknowledge_s": a.MeanAcknowledge, "longest_acknowledge_s": a.LongestAcknowledge}
	}
	for _, alarm := range m.Alarms {
		rows = append(rows, alarmRow("alarm", alarm))
	}
	total := alarmRow("total", m.AllAlarms)
	total["text"], total["inhibited_h"] = fmt.Sprintf("The last %d days", m.Days), m.InhibitedHours

	out := textfile.NewCSVWriter(w)
	out.Write(csvColumns) // Flush reports the errors
	for _, r := range append(rows, total) {
		if r["simulated"] == nil {
			r["simulated"] = m.Simulated
		}
		cells := make([]string, len(csvColumns))
		for i, column := range csvColumns {
			cells[i] = cell(r[column])
		}
		out.Write(cells)
	}
	return out.Flush()
}
