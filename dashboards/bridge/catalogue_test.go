package bridge

import (
	"os"
	"slices"
	"strings"
	"testing"

	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

// A kind of input needs neither: its number is made from its name, and the crew's page covers them all at once.
func TestEveryOtherKindOfAlarmHasAChosenNumberAndWordsForTheCrew(t *testing.T) {
	page, err := os.ReadFile("../../docs/operating.md")
	testkit.Must(t, err)
	for _, kind := range logic.AlarmKinds() {
		if slices.Contains(logic.InputKinds(), logic.InputKind(kind)) {
			continue
		}
		if _, listed := catalogue[kind]; !listed {
			t.Errorf("catalogue.go has no number for %s", kind)
		}
		if !strings.Contains(string(page), "`"+string(kind)+"`") {
			t.Errorf("docs/operating.md does not explain %s", kind)
		}
	}
}
