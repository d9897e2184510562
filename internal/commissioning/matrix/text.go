package matrix

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strings"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/textfile"
)

const linksHeading = "Links"

// WriteText lists each cause with its effects, so that it fits a terminal whatever the number of outputs.
func (m *Matrix) WriteText(out io.Writer, vessel *config.Vessel) error {
	w := bufio.NewWriter(out)
	fmt.Fprintf(w, "Cause and effect: %s, under %s\n", vessel.Name, m.Rules)
	for _, field := range particulars(vessel) {
		fmt.Fprintf(w, "  %-22s %s\n", field.Label, cmp.Or(field.Value, "not stated"))
	}
	for i, cause := range m.Causes {
		if i == 0 || cause.Space != m.Causes[i-1].Space {
			fmt.Fprintf(w, "\n%s\n", cmp.Or(cause.SpaceName, linksHeading))
		}
		fmt.Fprintf(w, "  %s%s%s\n", cause.Text, wrap(" (", strings.Join(cause.Tags, ", "), ")"), wrap(" [", cause.Clause, "]"))
		for j, effect := range cause.Effects {
			if j == 0 || effect.When() != cause.Effects[j-1].When() {
				fmt.Fprintf(w, "      %s:", effect.When())
			}
			fmt.Fprint(w, " ", effect.Tag)
			if j+1 == len(cause.Effects) || effect.When() != cause.Effects[j+1].When() {
				fmt.Fprintln(w)
			}
		}
		if len(cause.Effects) == 0 {
			fmt.Fprintln(w, "      no output acts")
		}
	}
	fmt.Fprintln(w, "\nApproval")
	for _, approver := range approvers {
		fmt.Fprintf(w, "\n  %-28s Name ________________  Date __________  Signature ________________\n", approver)
	}
	return w.Flush()
}

// wrap surrounds a text, unless it is empty.
func wrap(before, text, after string) string {
	if text == "" {
		return ""
	}
	return before + text + after
}

// WriteCSV writes a row for each cause and a column for each output.
func (m *Matrix) WriteCSV(out io.Writer) error {
	w := textfile.NewCSVWriter(out)
	header := []string{"space", "cause", "ppm", "tags", "clause"}
	column := map[string]int{}
	for _, output := range m.Outputs {
		column[output.Tag], header = len(header), append(header, output.Tag)
	}
	w.Write(header) // Flush returns the first error
	for _, cause := range m.Causes {
		row := make([]string, len(header))
		row[0], row[1], row[3], row[4] = cause.SpaceName, cause.Text, strings.Join(cause.Tags, ", "), cause.Clause
		if cause.PPM != nil {
			row[2] = number(*cause.PPM)
		}
		for _, effect := range cause.Effects {
			row[column[effect.Tag]] = effect.When()
		}
		w.Write(row)
	}
	return w.Flush()
}
