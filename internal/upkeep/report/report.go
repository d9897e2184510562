// Package report lays out the incident and maintenance reports.
package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/document"
	"nh3guard/internal/formats/textfile"
	"nh3guard/internal/plumbing/buildinfo"
	"nh3guard/storage"
)

// Format is a kind of file, named by its extension.
type Format string

// The formats. Only the maintenance report has CSV.
const (
	PDF  Format = "pdf"
	HTML Format = "html"
	CSV  Format = "csv"
)

// MediaType is the format's name in HTTP.
func (f Format) MediaType() string {
	return map[Format]string{PDF: "application/pdf", HTML: "text/html; charset=utf-8", CSV: "text/csv; charset=utf-8"}[f]
}

// write prints a document. The warning names any letters that the PDF could not print.
func write(w io.Writer, d *document.Document, format Format) (warning string, err error) {
	if format == PDF {
		return d.WritePDF(w)
	}
	return "", d.WriteHTML(w)
}

const (
	dateAndTime = "2006-01-02 15:04:05"
	none        = "–"
)

func newDocument(title string, vessel *config.Vessel, made time.Time, simulated bool) *document.Document {
	d := &document.Document{
		Title: title, Subject: cmp.Or(vessel.Name, "Vessel not known"), Date: made, Software: "nh3guard " + buildinfo.Version(), Compact: true,
	}
	if imo := vessel.Particulars.IMO; imo != "" {
		d.Subject += ", IMO " + strings.TrimSpace(strings.TrimPrefix(imo, "IMO"))
	}
	d.Footer = fmt.Sprintf("%s, made %s. All times are UTC, by the controller's clock.", title, made.Format(dateAndTime))
	if simulated {
		d.Banner = "SIMULATED PLANT: not a record of a real vessel"
	}
	return d
}

func headText(head storage.Head) string { return fmt.Sprintf("%d:%s", head.Seq, head.Hash) }

// ppm writes a concentration as the panel does: to a tenth under 100, and in thousands above.
func ppm(value float64) string {
	if value < 100 {
		return textfile.FormatNumber(math.Round(value*10)/10) + " ppm"
	}
	digits := strconv.FormatFloat(math.Floor(min(value, 1e6)), 'f', 0, 64)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits + " ppm"
}

// span writes a length of time in its two largest units.
func span(d time.Duration) string {
	switch whole := d.Round(time.Second); {
	case d < 0:
		return "not known" // the clock was set back
	case d < 10*time.Second:
		return fmt.Sprintf("%.2f s", d.Seconds())
	case whole < time.Minute:
		return fmt.Sprintf("%d s", whole/time.Second)
	case whole < time.Hour:
		return fmt.Sprintf("%d min %d s", whole/time.Minute, whole%time.Minute/time.Second)
	default:
		return fmt.Sprintf("%d h %d min", whole/time.Hour, whole%time.Hour/time.Minute)
	}
}

func count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
