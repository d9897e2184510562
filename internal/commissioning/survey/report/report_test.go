package report

import (
	"bytes"
	"compress/zlib"
	"encoding/json"
	"errors"
	"html"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"nh3guard/internal/commissioning/survey"
)

func fixture(t *testing.T) *survey.Report {
	t.Helper()
	var saved struct{ Report *survey.Report }
	data, err := os.ReadFile("../testdata/saved-1.json")
	if err == nil {
		err = json.Unmarshal(data, &saved)
	}
	if err != nil {
		t.Fatal(err)
	}
	return saved.Report
}

func render(t *testing.T, write func(io.Writer, *survey.Report) error, r *survey.Report) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := write(&out, r); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

var (
	pdfStream = regexp.MustCompile(`(?s)>>\nstream\n(.*?)\nendstream`)
	pdfText   = regexp.MustCompile(`(?s)Td \(((?:\\.|[^\\)])*)\) Tj`)
	unescape  = strings.NewReplacer(`\\`, `\`, `\(`, `(`, `\)`, `)`, `\r`, "\r")
)

// pages returns the text that is set on each page of a PDF, with a space after each line.
func pages(t *testing.T, r *survey.Report) (pages []string) {
	t.Helper()
	for _, stream := range pdfStream.FindAllSubmatch(render(t, writePDF, r), -1) {
		inflated, err := zlib.NewReader(bytes.NewReader(stream[1]))
		if err != nil {
			continue
		}
		content, _ := io.ReadAll(inflated)
		var units []uint16
		for _, line := range pdfText.FindAllSubmatch(content, -1) {
			text := unescape.Replace(string(line[1])) + "\x00 "
			for i := 0; i+1 < len(text); i += 2 {
				units = append(units, uint16(text[i])<<8|uint16(text[i+1]))
			}
		}
		if units != nil {
			pages = append(pages, string(utf16.Decode(units)))
		}
	}
	return pages
}

func holds(t *testing.T, where, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%s lacks %q", where, want)
		}
	}
}

func TestBothDocumentsHoldTheWholeRecord(t *testing.T) {
	r := fixture(t)
	pdf := pages(t, r)
	holds(t, "the first page", pdf[0], headlines[r.Verdict], r.Vessel.Name, r.Software, r.Vessel.FileHash, r.Log.Hash)
	for where, text := range map[string]string{"the PDF": strings.Join(pdf, ""), "the HTML": html.UnescapeString(string(render(t, writeHTML, r)))} {
		holds(t, where, text, r.Vessel.FileHash, r.Log.Hash, r.Checks[0].Text, r.Matrix.Rows[0].Cause, r.OpenItems[0].Title,
			"ABS 5-12-8/5.17.2", "Test gas; surveyor", "acted at 312.0 ppm", "; events ", "Off, as required",
			"31.5 air changes", "FAIL. Judged by a person", "Attending surveyor", "Signature")
		if strings.Contains(text, "SIMULATED") {
			t.Errorf("%s of a survey on board says that it is simulated", where)
		}
	}
}

func TestASimulatedRunSaysSoOnEveryPage(t *testing.T) {
	r := fixture(t)
	r.Simulated = true
	pdf := pages(t, r)
	if count := bytes.Count(render(t, writePDF, r), []byte("/Type /Page\n")); len(pdf) != count || count < 4 {
		t.Fatalf("read %d pages of %d", len(pdf), count)
	}
	for _, page := range pdf {
		holds(t, "a page", page, "SIMULATED PLANT")
	}
	holds(t, "the HTML", string(render(t, writeHTML, r)), `<header class="banner">SIMULATED PLANT`, `@top-center { content: "SIMULATED`)
}

func TestNamesComeOutRight(t *testing.T) {
	r := fixture(t)
	r.Vessel.Name = "Bl\u0061\u030Aværet «Полярный»"
	r.Steps[0].Place = "Hải Phòng 🐟 <script>"
	holds(t, "the PDF", strings.Join(pages(t, r), ""), "Blåværet «Полярный»", "Hải Phòng [U+1F41F] <script>", "cannot print")

	page := string(render(t, writeHTML, r))
	holds(t, "the HTML", page, "Полярный", "Hải Phòng 🐟 &lt;script&gt;")
	if outside := regexp.MustCompile(`<script|src=|href=|url\(|@import`).FindString(page); outside != "" {
		t.Errorf("the HTML holds %q", outside)
	}
}

func TestNothingIsLostFromARowTallerThanAPage(t *testing.T) {
	r := fixture(t)
	r.Steps[0].Remarks = []string{strings.Repeat("ж", 30_000)}
	if got := strings.Count(strings.Join(pages(t, r), ""), "ж"); got != 30_000 {
		t.Errorf("%d of 30000 letters are printed", got)
	}
}

func TestAFailedWriteLeavesTheEarlierFile(t *testing.T) {
	dir := t.TempDir()
	if err := Save(dir, fixture(t)); err != nil {
		t.Fatal(err)
	}
	if err := SaveFile(dir, "report.json", func(io.Writer) error { return io.ErrUnexpectedEOF }); err == nil {
		t.Error("the failure was not reported")
	}
	kept, _ := os.ReadFile(filepath.Join(dir, "report.json"))
	if files, _ := os.ReadDir(dir); len(files) != 3 || !json.Valid(kept) {
		t.Errorf("the folder holds %v", files)
	}
	if err := Prepare(filepath.Join(dir, "report.json")); err == nil {
		t.Error("a file was taken for a folder")
	}
}

// The fixture is the first release's factory test, cut down to two steps.
func TestAReportInFormat1OpensWhole(t *testing.T) {
	data, err := os.ReadFile("../testdata/report-1.json")
	var r survey.Report
	var stored, again map[string]any
	if err = errors.Join(err, json.Unmarshal(data, &r), json.Unmarshal(data, &stored)); err == nil {
		err = json.Unmarshal(render(t, writeJSON, &r), &again)
	}
	if diff := cmp.Diff(stored, again); err != nil || diff != "" {
		t.Fatalf("%v (-stored +read):\n%s", err, diff)
	}
	holds(t, "the PDF", strings.Join(pages(t, &r), ""), r.Steps[0].Title, "did not record them")
}

func TestTheParticularsAndWhatWasWithheld(t *testing.T) {
	r := fixture(t)
	v := &r.Vessel
	v.IMO, v.ClassNumber, v.Flag, v.Owner, v.Yard, v.Revision, v.Date = "0000000", "C-12", "Viet Nam", "An owner", "A yard", "Rev B", "2030-01-02"
	v.Links = []survey.Link{{Name: "plc", Endpoint: "opc.tcp://192.0.2.10:4840", Servers: []string{"A server"}, Simulated: true}}
	v.Detectors = []survey.Detector{{Tag: "GAS-2", Space: "hold", RangePPM: 1000, Make: "A maker", SerialNumber: "SN-42"}}
	r.Periodic, r.Steps[0].Bottle = true, &survey.Bottle{PPM: 100, Lot: "L-7", Expiry: "2031-01-01"}
	r.Steps[0].Trials = []survey.Trial{{Outputs: []survey.OutputResult{{Tag: "XV", Name: "A valve", Expected: true, Withheld: true}}, ConfirmationMS: new(int64(20_000))}}
	holds(t, "the PDF", strings.Join(pages(t, r), ""), v.IMO, v.ClassNumber, v.Flag, v.Owner, v.Yard, v.Revision, v.Date, v.Links[0].Endpoint, "SIMULATED: A server",
		"A maker SN-42", "short periodic survey", "lot L-7, expiry 2031-01-01", "A valve withheld withheld", "waited 20.00 s", "Accepted with conditions")
}
