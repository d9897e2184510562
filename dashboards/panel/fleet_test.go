package panel

import (
	"strings"
	"testing"

	"nh3guard/logic"
)

// emergencies reads alarms written as "kind space tag", and with "read" after that if acknowledged.
func emergencies(lines ...string) (alarms []logic.Alarm) {
	for _, line := range lines {
		words := strings.Fields(line)
		alarms = append(alarms, logic.Alarm{
			ID: words[0] + ":" + words[2], Kind: logic.AlarmKind(words[0]), Space: words[1], Tag: words[2],
			Priority: logic.PriorityEmergency, Active: true, Acknowledged: len(words) > 3,
		})
	}
	return alarms
}

func TestTheFleetCountsAndLeadsAsThePanelDoes(t *testing.T) {
	for _, c := range []struct {
		alarms []logic.Alarm
		rows   int
		worst  string
	}{
		{emergencies("gas_shutdown hold A", "gas_shutdown hold B", "gas_alarm hold A", "detector_fault hold C", "detector_fault hold D"), 2, "A"},
		{emergencies("output_failed hold A", "output_failed hold B"), 2, "A"},
		{emergencies("gas_de_energise machinery A read", "gas_shutdown hold B"), 2, "B"},
		{emergencies("gas_de_energise machinery A read", "gas_shutdown machinery B"), 1, "A"},
		{emergencies("person_trapped hold A", "gas_shutdown hold B read"), 2, "B"},
		{emergencies("person_trapped hold A"), 1, "A"},
	} {
		if rows, worst := countRows(c.alarms), worstOf(c.alarms).Tag; rows != c.rows || worst != c.worst {
			t.Errorf("%+v: got %d rows led by %s, want %d led by %s", c.alarms, rows, worst, c.rows, c.worst)
		}
	}
}
