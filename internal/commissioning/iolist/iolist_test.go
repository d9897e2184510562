package iolist

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
	"nh3guard/logic/rules"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func sampleList(t testing.TB) []byte {
	return must(os.ReadFile(filepath.Join(testkit.Root(t), "docs", "examples", "io-list.csv")))
}

func importText(list string, options Options) (*Result, error) {
	return Import("list", io.NewSectionReader(strings.NewReader(list), 0, int64(len(list))), options)
}

func mustImport(t *testing.T, list string, options Options) *Result {
	t.Helper()
	options.Rules = rules.ABS2019
	result, err := importText(list, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

var ignoreHash = cmpopts.IgnoreFields(config.Vessel{}, "Hash", "Source")

func TestTheSampleListIsTheExampleTrawler(t *testing.T) {
	example, _ := config.Example("trawler")
	want := must(config.Parse("trawler", example))
	want.Plant.Inputs[4].Low = new(4.5)
	for i, day := range []int{17, 3} {
		want.Plant.Detectors[i].Calibrated, want.Plant.Detectors[i].CalibrationInterval = time.Date(2026, 11, day, 0, 0, 0, 0, time.UTC), 26*7*24*time.Hour
	}
	result := mustImport(t, string(sampleList(t)), Options{ID: "trawler", Name: "Example trawler"})
	notInAList := cmp.Options{ignoreHash, cmpopts.IgnoreFields(logic.Space{}, "Name", "Design"), cmpopts.IgnoreFields(logic.Plant{}, "LengthM"),
		cmpopts.IgnoreFields(config.Vessel{}, "Particulars", "Plan")}
	if diff := cmp.Diff(want, must(config.Parse("written", result.File)), notInAList); diff != "" {
		t.Error(diff)
	}
	if !bytes.Contains(result.File, []byte("# Cable: W001")) || !bytes.Contains(result.File, []byte("# Tag: PLC-WD")) ||
		result.Notes[0] != "list: columns kept only as comments: Cable." {
		t.Errorf("a cell was lost; the notes are %q", result.Notes)
	}
}

func TestTheListAsAYardMightSaveIt(t *testing.T) {
	reader := csv.NewReader(bytes.NewReader(sampleList(t)))
	reader.FieldsPerRecord = -1
	rows := must(reader.ReadAll())

	var text strings.Builder
	writer := csv.NewWriter(&text)
	writer.Comma, writer.UseCRLF = ';', true
	local := strings.NewReplacer("4.5", "4,5", "2026-11-17", "17/11/2026", "2026-11-03", "03/11/2026", "20000", "0–20 000 ppm", "yes", "X",
		"deluge_pump", "Deluge Pump", "Node", "NODE ID", "4-20mA", "4..20 mA")
	book := excelize.NewFile()
	must(book.NewSheet("Aft"))
	for i, row := range rows {
		// The workbook has its later points on a second sheet.
		sheet := "Sheet1"
		if i > 30 {
			sheet = "Aft"
		}
		if book.SetSheetRow(sheet, fmt.Sprint("B", i+2), &row) != nil || book.SetSheetRow("Aft", "B1", &rows[1]) != nil {
			t.Fatal("cannot write the workbook")
		}
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = " " + local.Replace(cell)
		}
		if err := writer.WriteAll([][]string{cells, {"", ""}}); err != nil {
			t.Fatal(err)
		}
	}
	want := mustImport(t, string(sampleList(t)), Options{}).Vessel
	for name, list := range map[string]string{
		"UTF-16, semicolons and local spellings": must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text.String())),
		"xlsx":                                   must(book.WriteToBuffer()).String(),
	} {
		if diff := cmp.Diff(want, mustImport(t, list, Options{}).Vessel, ignoreHash); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

const awkward = `Tag,Rom,Space kind,Kind,Node,Range,Raw range,Name,Also from,PLC,Signal,Invert
MAIN DECK
,"Kjølerom, akter",refrigerated
=A1,"Kjølerom, akter",,Gas detector,"ns=3;s=""DB"".x",0-100,0..27648,"<b>null</b>: {a, b} # \",,Gas,-,no
A2,Трюм,refrigerated,detector,ns=3;i=2,100,-100 to 100,null,,Gas
XV,Трюм,,shutdown,ns=3;i=2,,,,"kjølerom, akter",PLC 2,DO,x
X9,,,spare,ns=3;i=9
`

func TestAwkwardTextAndSeveralLinks(t *testing.T) {
	result := mustImport(t, awkward, Options{Columns: []string{"Rom=space"}, Endpoints: []string{"plc 2=opc.tcp://aft.example"}})
	v := result.Vessel
	got := []any{v.Plant.Spaces[0].ID, v.Plant.Spaces[1].ID, v.Plant.Spaces[1].Name, v.Plant.Detectors[0].Tag, v.Plant.Detectors[0].Name, v.Plant.Detectors[1].Name,
		v.Detectors[0].Node, *v.Detectors[0].RawRange, *v.Detectors[1].RawRange, v.Plant.Outputs[0].AlsoFrom, v.Outputs[0].Invert,
		v.Plant.Outputs[0].Link, v.Links[1].Endpoint, v.Links[1].Security, v.Links[0].Security}
	want := []any{"kjolerom-akter", "trium", "Трюм", "=A1", `<b>null</b>: {a, b} # \`, "null",
		`ns=3;s="DB".x`, [2]float64{0, 27648}, [2]float64{-100, 100}, []string{"kjolerom-akter"}, true,
		"plc-2", "opc.tcp://aft.example:4840", config.SecurityBasic256Sha256, config.SecurityNone}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	for _, note := range []string{"list: row 2: not a point, so left out: MAIN DECK.", "list: row 7: spare, so left out: X9, spare, ns=3;i=9."} {
		if !slices.Contains(result.Notes, note) {
			t.Errorf("%q is not among %q", note, result.Notes)
		}
	}
	if !bytes.Contains(result.File, []byte("# signal: DO")) {
		t.Error("an output's signal was lost")
	}
}

func TestMistakesNameTheirRows(t *testing.T) {
	const head = "tag,space,space_kind,kind,node,range_ppm,invert,unit,serves\nA,Room,machinery,detector,ns=1;i=1,1000\n"
	for list, want := range map[string]string{
		head + "a,Room,,sounder,ns=1;i=2\n\nB,Room,,beacon,DB1.X2": "list has 2 mistakes:\n" +
			"list: row 3: output a: duplicate tag, already used by detector A (row 2); give each point its own\n" +
			`list: row 5: output B: node "DB1.X2" is not a node id; write it like ns=2;s=Name, ns=2;i=1001 or nsu=urn:maker:plc;s=Name`,
		head + "B,Room,,sonder,ns=1;i=2":                  `list: row 3: kind cannot be "sonder"; did you mean "sounder"?`,
		head + "B,Room,,,ns=1;i=2":                        "list: row 3: kind is empty; write detector, a kind of input or output, or spare",
		head + "AT-105":                                   "list: row 3: kind is empty; write detector, a kind of input or output, or spare",
		head + "B,,,sounder,ns=1;i=2":                     "list: row 3: space is empty; name the space that this point protects",
		head + "B,Room,,detector,ns=1;i=2":                "list: row 3: detector B: range_ppm is missing; add its full scale, such as 1000",
		head + "B,Hold,refrigerated,detector,ns=1;i=2,hi": `list: row 3: range_ppm "hi" is not a number; correct the cell, or empty it`,
		head + "B,Room,,detector,ns=1;i=2,20.000":         `list: row 3: range_ppm "20.000" could mean 20 or 20000; give --decimal point or --decimal comma`,
		head + "B,Room,,detector,ns=1;i=2,100,yes":        "list: row 3: invert has no meaning for this detector; empty the cell, or correct the kind",
		head + "B,Room,,sounder,ns=1;i=2,,NC":             `list: row 3: output B: invert cannot be "NC"; use true or false`,
		head + "B,room,storage,sounder,ns=1;i=2":          `list: row 3: space_kind is "storage" here but "machinery" in row 2; make them agree`,
		head + "B,Lobby,corridor,sounder,ns=1;i=2,,,,Rom": `list: row 3: space lobby: serves names "rom", but there is no such space; did you mean "room"?`,
		head + "W,,,watchdog,ns=1;i=1":                    "list: row 2: detector A: node ns=1;i=1 is also the watchdog of link plc (row 3); give each its own node",
		head + "W,,,watchdog,ns=1;i=2\nV,,,watchdog,i=3":  "list: row 4: this link already has a watchdog (row 3); keep one, or name another link",
		head + "B,Room,,detector,ns=1;i=2,100,,%LEL": `list: row 3: a detector's unit cannot be "%LEL"; ` +
			"give its range in ppm, and use signal or raw_range to say what its node holds",
		head + "B,Hold,,sounder,ns=1;i=2": `list: row 3: no row gives the space_kind of "Hold"; ` +
			"write machinery, engine_room, refrigerated, corridor, storage, relief_line or control_station in one of them",
		"tag,space,kind\n":             "list: row 1: there is no node column; add one, or name it with --column HEADING=node",
		"tag,space,kind,node,Node\n":   `list: row 1: the columns "node" and "Node" both give node; rename one, or give --column "Node=comment"`,
		"tag,space,kind,node,Invret\n": `list: row 1: the heading "Invret" is not known, but is close to invert; correct it, or give --column "Invret=invert" or --column "Invret=comment"`,
		"time,AT-101\n": "list: no header row found; the list needs the headings tag, space, kind and node, " +
			"or --column HEADING=KEY for each that is named otherwise",
		"tag,space,kind,node,link\nA,R,sounder,i=1,a\nB,R,sounder,i=2": "list: row 3: link is empty, though other rows name theirs; fill it in on every row",
		head + strings.Repeat("x\n", maxRows):                          "list: the list is over the limit of 50000 rows; check that it is the right file",
	} {
		if _, err := importText(list, Options{Rules: rules.ABS2019}); fmt.Sprint(err) != want {
			t.Errorf("%.200q gave\n%v\nwant\n%s", strings.TrimPrefix(list, head), err, want)
		}
	}
}

func TestAListInAnotherLanguage(t *testing.T) {
	const list = "Tag nr.;Rom;Space kind;Kind;Node;M\xe5leomr\xe5de;Low;Omvendt\r\n" +
		"GD-1;Maskin;machinery;detector;i=1;0-1000\r\nLT-1;Maskin;;dump tank level;i=2;0-100 %;62,5\r\nK-1;Maskin;;shutdown;i=3;;;ja\r\n"
	options := Options{Rules: rules.ABS2019, Columns: []string{"Rom=space", "Måleområde=range", "Omvendt=invert"}}
	options.Table.Encoding = "1252"
	result := mustImport(t, list, options)
	if v := result.Vessel; v.Plant.Detectors[0].RangePPM != 1000 || *v.Plant.Inputs[0].Low != 62.5 || !v.Outputs[0].Invert ||
		!bytes.Contains(result.File, []byte("# range: 0-100 %")) {
		t.Errorf("it gave\n%s", result.File)
	}
	for columns, want := range map[string]string{
		"Rom=space Måleområde=range Omvent=invert":              `no column is headed "Omvent"; did you mean "Omvendt"?`,
		"Rom=space Måleområde=range Low=comment Omvendt=invert": "row 3: this input has a range but no limit",
		"Rom=space":        `the heading "Omvendt" is not known, but its "ja" may be a safety setting`,
		"Måleområde=range": "read only with --column HEADING=KEY: Omvendt, Rom",
	} {
		options.Columns = strings.Fields(columns)
		if _, err := importText(list, options); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gave %v, want %s", columns, err, want)
		}
	}
}

func TestIDsFromNames(t *testing.T) {
	for name, want := range map[string]string{"Fish hold 2 (aft)": "fish-hold-2-aft", "Kjølerom Ærø": "kjolerom-aero", "Cámara": "camara", "Ｈｏｌｄ": "hold", "Трюм 1": "trium-1",
		"Машинное отделение": "mashinnoe-otdelenie", "Холодильник": "kholodilnik", "魚艙": "yu-cang", "Hầm đông": "ham-dong", "§§": ""} {
		if got := slug(name); got != want {
			t.Errorf("%q gave %q", name, got)
		}
	}
}

// FuzzImport checks that no text in a cell can break out of its place in the vessel file.
func FuzzImport(f *testing.F) {
	f.Add(strings.Replace(awkward, "Rom", "Space", 1))
	f.Add("tag,space,space_kind,kind,node,range,x\nA,R,machinery,detector,i=1,100,y\n")
	f.Fuzz(func(t *testing.T, list string) {
		if _, err := importText(list, Options{Rules: rules.ABS2019}); err != nil && strings.Contains(err.Error(), "YAML") && !strings.Contains(list, "YAML") {
			t.Error(err)
		}
	})
}
