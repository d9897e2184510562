package iolist

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
	"nh3guard/logic/rules"
)

// outcome gives the vessel file and the notes, or the error.
func outcome(list string, options Options) string {
	options.Rules = rules.ABS2019
	result, err := importText(list, options)
	if err != nil {
		return "refused: " + err.Error()
	}
	return string(result.File) + strings.Join(result.Notes, "\n")
}

func TestAColumnThatMayBeASettingIsReadOrRefused(t *testing.T) {
	const refused, kept = "refused: list: row 1: the heading", "kept only as comments"
	for _, c := range []struct{ heading, detector, valve, want string }{
		{"Invert (Y/N)", "", "Y", "invert: true"},
		{"Inverted?", "", "yes", "invert: true"},
		{"INVERT y/n *", "", "x", "invert: true"},
		{"Invert (1 = yes)", "", "1", "invert: true"},
		{"Signal type", "4-20 mA", "", "signal: 4-20mA"},
		{"Feedback address", "", "ns=1;s=F", "feedback: ns=1;s=F"},
		{"After (ms)", "", "500", "after: 500ms"},
		{"After [min]", "", "2", "after: 2min"},
		{"Signal type", "", "DO, NC", `signal "DO, NC" may mean that this output is inverted`},

		{"Invert (0 = yes)", "", "0", refused},
		{"Not inverted", "", "Y", refused},
		{"Fail position", "", "Closed", refused},
		{"NO/NC", "", "NO", refused},
		{"Contact", "", "NC", refused},
		{"I/O", "AI 4-20mA", "DO", refused},
		{"Type", "4-20mA", "Valve", refused},
		{"Alarm set point", "15", "", refused},
		{"Scaling", "linear", "", refused},
		{"Limit switch", "", "ZS-1", refused},
		{"Инверсия", "", "+", refused},
		{"反相", "", "是", refused},
		{"Forsinkelse", "", "2", refused},
		{"Tilbakemelding", "", "ns=1;s=F", refused},
		{",Cable", ",W1", "yes,W2", "column 7 has no heading"},

		{"Cable no.", "101", "107", kept},
		{"Installed", "yes", "no", kept},
		{"Lfd.", "1", "2", kept},
		{"Leverandør", "Acme", "Acme", kept},
		{"I/O type", "AI", "DO", kept},
		{"Address", "%IW64", "%Q0.1", kept},
		{"Fail position", "", "", kept},
		{"Model", "X-1", "V-2", "# model: X-1"},
		{"Device", "Detector", "Valve", "# device: Valve"},
		{"Status", "As built", "Deleted", `row 3: says "Deleted", but was imported`},
	} {
		list := fmt.Sprintf("tag,space,space_kind,kind,node,range,%s\nA,R,machinery,detector,i=1,1000,%s\nV,R,,shutdown,i=2,,%s\n", c.heading, c.detector, c.valve)
		if strings.HasPrefix(c.valve, "DO,") {
			list = strings.Replace(list, c.valve, `"`+c.valve+`"`, 1)
		}
		if got := outcome(list, Options{}); !strings.Contains(got, c.want) {
			t.Errorf("%s gave\n%s\nwant %s", c.heading, got, c.want)
		}
		if got := outcome(list, Options{Columns: []string{c.heading + "=comment"}}); c.want == refused && strings.HasPrefix(got, "refused") {
			t.Errorf("%s as a comment gave %s", c.heading, got)
		}
	}
	if got := outcome("tag,space,kind,node,Range (%LEL)\n", Options{Columns: []string{"Range (%LEL)=range"}}); !strings.Contains(got, "not in ppm") {
		t.Error(got)
	}
}

func TestStatusesModbusAndAPair(t *testing.T) {
	const list = `Tag|Space|Space kind|Kind|Link|Node|Element|Bit|Register|Unit ID|Data type|Word order|Model|Range|Status|Fault node|Fault bit|Offline register|Offline unless|Node B|Feedback|Feedback bit
A|R|machinery|detector|plc|ns=1;s=Gas|3||||Real|||1000|[{values: [3], means: over_range}]|ns=1;s=Flags|6
B|R||detector|bus||||40003|3|REAL|CDAB|X-1|1000||||40007|1; 2
C|R||detector|bus|||||4|||honeywell-xnx|1000
I|R||bilge_high|plc|{id: ns=1;s=Inputs}||2
V|R||shutdown|bus|coil 16||||9|BOOL|||||||||coil 17|30001|4
W|||watchdog|bus|00001||||9||||||||||00002
`
	v := mustImport(t, list, Options{}).Vessel
	got := []any{v.Detectors[0].Node, v.Statuses["A"], v.Detectors[1].Node, v.Statuses["B"], v.Detectors[2].Model, config.ParseNode(v.Detectors[2].Node).Device,
		v.Inputs[0].Node, v.Outputs[0], v.Links[1].Protocol, v.Links[1].Watchdog, v.Links[1].WatchdogB, v.Plant.Pair}
	want := []any{
		"{element: 3, id: ns=1;s=Gas}",
		[]config.Status{{Values: []float64{3}, Means: config.MeansOverRange}, {Node: "{bit: 6, id: ns=1;s=Flags}", Means: config.MeansFault}},
		"{device: 3, holding: 2, type: float32, order: cdab}",
		[]config.Status{{Node: "{device: 3, holding: 6, type: uint16}", Unless: []float64{1, 2}, Means: config.MeansOffline}},
		"honeywell-xnx", uint8(4), "{bit: 2, id: ns=1;s=Inputs}",
		config.Output{Point: config.Point{Link: 1, Node: "{device: 9, coil: 16}"}, NodeB: "{device: 9, coil: 17}", Feedback: "{device: 9, input: 0, type: uint16, bit: 4}"},
		config.ModbusTCP, "{device: 9, coil: 0}", "{device: 9, coil: 1}", true,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	for cells, want := range map[string]string{
		"V|R||shutdown|plc|i=2||||||||||ns=1;s=F": "fault_node has no meaning for this output",
		"V|R||shutdown|plc|i=2|||40001":           "node and register are both given",
		"V|R||shutdown|plc|{id: [":                "node is not written as in a vessel file",
		"V|R||shutdown|plc|#REF!":                 `the cell under "Node" holds the error #REF!`,
	} {
		if got := outcome(list[:strings.Index(list, "\nB|")+1]+cells, Options{}); !strings.Contains(got, "row 3: "+want) {
			t.Errorf("%s gave %s", cells, got)
		}
	}
}

func TestWhatAWorkbookHidesOrStrikesOut(t *testing.T) {
	header := []any{"Tag", "Space", "Space kind", "Kind", "Node", "Range"}
	book := excelize.NewFile()
	must(book.NewSheet("Rev A"))
	struck := must(book.NewStyle(&excelize.Style{Font: &excelize.Font{Strike: true}}))
	detector := func(sheet string, row int, tag string) error {
		return book.SetSheetRow(sheet, fmt.Sprint("A", row), &[]any{tag, "R", "machinery", "detector", "ns=1;s=" + tag, 1000})
	}
	testkit.Must(t, errors.Join(
		book.SetSheetRow("Sheet1", "A1", &header), detector("Sheet1", 2, "LIVE"), detector("Sheet1", 3, "STRUCK"), book.SetCellStyle("Sheet1", "A3", "F3", struck),
		book.SetSheetRow("Rev A", "A1", &header), detector("Rev A", 2, "OLD"), book.SetSheetVisible("Rev A", false),
	))
	check := func(hidden Hidden, wantTags string, wantSaid ...string) {
		t.Helper()
		var tags []string
		result, err := importText(must(book.WriteToBuffer()).String(), Options{Rules: rules.ABS2019, Hidden: hidden})
		said := fmt.Sprint(err)
		if err == nil {
			said = strings.Join(result.Notes, "\n")
			for _, d := range result.Vessel.Plant.Detectors {
				tags = append(tags, d.Tag)
			}
		}
		if strings.Join(tags, " ") != wantTags || slices.ContainsFunc(wantSaid, func(want string) bool { return !strings.Contains(said, want) }) {
			t.Errorf("with %q it read %q, and said:\n%s", hidden, tags, said)
		}
	}
	check("", "LIVE", "row 3: struck out, so left out: STRUCK", `sheet "Rev A": not used, since the sheet is hidden`)
	testkit.Must(t, errors.Join(detector("Sheet1", 4, "FILTERED"), book.SetRowVisible("Sheet1", 4, false)))
	check("", "", "row 4: this row is hidden")
	check(SkipHidden, "LIVE", "row 4: hidden, so left out: FILTERED")
	check(ReadHidden, "LIVE FILTERED OLD")
	testkit.Must(t, book.SetCellStyle("Sheet1", "F2", "F2", struck))
	check(SkipHidden, "", `row 2: "1000" is struck out`)
}

func TestOneMistakeInEveryRowIsSaidOnce(t *testing.T) {
	tagTable, list := "Name,Path,Data Type,Logical Address,Comment,Hmi Visible\n", "tag,space,space_kind,kind,node,range\n"
	for i := range 150 {
		tagTable += fmt.Sprintf("AT_%d,Default tag table,Int,%%IW%d,,True\n", i, 2*i)
		list += fmt.Sprintf("AT-%d,R,machinery,detector,%%IW%d,1000\n", i, 2*i)
	}
	for _, columns := range [][]string{nil, {"Name=tag", "Path=space", "Data Type=kind", "Logical Address=node"}} {
		got := outcome(tagTable, Options{Columns: columns})
		if !strings.Contains(got, "this is a TIA Portal tag table") || !strings.Contains(got, "OPC UA node id") || strings.Count(got, "\n") != 3 {
			t.Errorf("with %q it gave\n%s", columns, got)
		}
	}
	want := "refused: list has 150 mistakes:\n" +
		`list: row 2: detector AT-0: node "%IW0" is not a node id; write it like ns=2;s=Name, ns=2;i=1001 or nsu=urn:maker:plc;s=Name` +
		"\n  149 more rows have the same mistake: row 3 to 151"
	if got := outcome(list, Options{}); got != want {
		t.Errorf("it gave\n%s", got)
	}
}

func TestAColumnThatMayDescribeARegisterIsNotMadeAComment(t *testing.T) {
	const refused, kept = "may say how a Modbus register is read", "kept only as comments"
	for _, c := range []struct{ node, heading, cell, want string }{
		{"40003", "Format", "float32", refused}, {"40003", "Endianness", "little", refused}, {"40003", "Factor", "1/10", refused},
		{"40003", "FC", "FC04", refused}, {"40003", "Station", "#3", refused}, {"40003", "Datentyp", "REAL", refused},
		{"40003", "Cable type", "RFOU", kept}, {"ns=1;s=A", "Format", "float32", kept},
		{"40003", "Model", "honeywell-xnx", "its own status is not read"},
		{"holding 40003", "Remark", "", "looks like a register number from a manual"},
	} {
		got := outcome("Tag|Space|Space kind|Kind|Range|Node|"+c.heading+"\nA|M|machinery|detector|1000|"+c.node+"|"+c.cell+"\n", Options{})
		if !strings.Contains(got, c.want) {
			t.Errorf("%+v gave %s", c, got)
		}
	}
}
