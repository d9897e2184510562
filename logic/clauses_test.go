package logic_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestTheClauseTableNamesOnlyWhatExists holds the last two columns of each table of proofs against this package.
func TestTheClauseTableNamesOnlyWhatExists(t *testing.T) {
	proofs := map[string]bool{}
	for _, story := range readScenarios(t) {
		proofs[story.name] = true
	}
	tests, _ := filepath.Glob("*_test.go")
	for _, file := range tests {
		for _, found := range regexp.MustCompile(`(?m)^func (Test\w+)\(`).FindAllSubmatch(readFile(t, file), -1) {
			proofs[string(found[1])] = true
		}
	}

	rows, inTable := 0, false
	for line := range strings.Lines(string(readFile(t, "../docs/clauses.md"))) {
		cells := strings.Split(strings.Trim(line, "| \r\n"), " | ")
		last := cells[len(cells)-1]
		if inTable = last == "Proof" || inTable && strings.HasPrefix(line, "|"); !inTable || last == "Proof" || len(cells) == 1 {
			continue
		}
		rows++
		for name := range strings.SplitSeq(strings.Trim(last, "`"), "`, `") {
			if !proofs[name] {
				t.Errorf("there is no test or scenario %q", name)
			}
		}
		for file := range strings.SplitSeq(cells[len(cells)-2], ", ") {
			if _, err := os.Stat(file); err != nil {
				t.Error(err)
			}
		}
	}
	if rows == 0 {
		t.Error("the page has no table of proofs")
	}
}
