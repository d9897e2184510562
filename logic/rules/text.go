package rules

import (
	"cmp"
	"fmt"
	"strings"
)

var resultLabels = map[Result]string{Pass: "pass", Fail: "FAIL", NotChecked: "not checked"}

// Text lays findings out for a terminal. The passes come first, so that
// what needs attention is still on the screen, above the count.
func Text(findings []Finding) string {
	var text strings.Builder
	for _, result := range []Result{Pass, NotChecked, Fail} {
		for _, f := range findings {
			if f.Result != result {
				continue
			}
			fmt.Fprintf(&text, "%s  %s: %s [%s]\n", resultLabels[result], cmp.Or(f.Space, "vessel"), f.Text, f.Clause)
			if result == Pass {
				fmt.Fprintf(&text, "      %s; required: %s\n", f.Actual, f.Required)
			} else {
				fmt.Fprintf(&text, "      required: %s\n      actual:   %s\n      to mend:  %s\n", f.Required, f.Actual, f.Remedy)
			}
		}
	}
	fmt.Fprintf(&text, "\n%d passed, %d failed, %d not checked.\n",
		Count(findings, Pass), Count(findings, Fail), Count(findings, NotChecked))
	return text.String()
}
