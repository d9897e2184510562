package rules

import (
	"cmp"
	"fmt"
	"strings"
)

var resultLabels = map[Result]string{Pass: "pass", Fail: "FAIL", NotChecked: "not checked"}

// Text lays every finding out for a terminal: the failures, then those not checked, then the passes.
func Text(findings []Finding) string { return layOut(findings, Fail, NotChecked, Pass) }

// Shortfalls is [Text] with the passes only counted.
func Shortfalls(findings []Finding) string { return layOut(findings, Fail, NotChecked) }

func layOut(findings []Finding, results ...Result) string {
	var text strings.Builder
	for _, result := range results {
		for _, f := range findings {
			if f.Result != result {
				continue
			}
			fmt.Fprintf(&text, "%s  %s: %s [%s]\n", resultLabels[result], cmp.Or(f.Space, "vessel"), f.Text, f.Clause)
			if result == Pass {
				fmt.Fprintf(&text, "      %s; required: %s\n", f.Actual, f.Required)
			} else {
				fmt.Fprintf(&text, "      required: %s\n      actual:   %s\n      remedy:   %s\n", f.Required, f.Actual, f.Remedy)
			}
		}
	}
	if text.Len() > 0 {
		text.WriteString("\n")
	}
	fmt.Fprintf(&text, "%d passed, %d failed, %d not checked.\n",
		Count(findings, Pass), Count(findings, Fail), Count(findings, NotChecked))
	return text.String()
}
