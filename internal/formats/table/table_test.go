package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"nh3guard/internal/formats/textfile"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func hasTag(cells []string) bool { return len(cells) > 1 && strings.EqualFold(cells[0], "tag") }

func open(data []byte, options Options) ([]*Table, error) {
	return Open("f", io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), options, hasTag)
}

// rows writes each table's rows as "number:cell|cell", or else the error.
func rows(data []byte, options Options) string {
	tables, err := open(data, options)
	if err != nil {
		return err.Error()
	}
	var all []string
	for _, table := range tables {
		for row, err := range table.Rows() {
			if err != nil {
				return err.Error()
			}
			all = append(all, fmt.Sprintf("%d:%s", row.Number, strings.Join(row.Cells, "|")))
		}
	}
	return strings.Join(all, " ")
}

func TestCSVAsPeopleSaveIt(t *testing.T) {
	for file, want := range map[string]string{
		"tag,ppm\nA,1\nB,":                                 "2:A|1 3:B",
		"TAG;PPM\r\nA;1,5\r\n\x1a":                         "2:A|1,5",
		"tag\tx\tppm\nA\t\t1\n":                            "2:A||1",
		"tag | ppm\n A | \"1\"\n":                          "2:A|1",
		"sep=;\n\"Boat\" log, v2\n;;\ntag;ppm;\n\n;;\nA;1": "7:A|1",
		"tag,\"gas\nppm\"\nA,\"1\n2\"\nB,3":                "3:A|1 2 5:B|3",
		"tag,ppm\rA,1\r\r\nB,2\r":                          "2:A|1 3:B|2",
		"Tag list, a title\ntag,ppm\nA,1":                  "3:A|1",

		"tag x ppm\nA 1 2\n\nThe end":                           "2:A|1|2 4:The end",
		"TAG     NH3 (ppm)   H2O\nA 1     5.0E-01     7\n":      "2:A 1|5.0E-01|7",
		"TAG     NH3     H2O\nA               7\nB         5\n": "2:A||7 3:B|5",
		"tag x ppm\nA 2": "f: row 2 has 2 values for 3 headings, and its spaces do not show which is which; correct or delete the row, or save the file as CSV",

		"tag,ppm\nA,1\nTag,PPM\nB,2":               "2:A|1 4:B|2",
		"tag,node\n\nA,s=\"DB\".\"X\"\nB,2\" pipe": `3:A|s="DB"."X" 4:B|2" pipe`,

		"":                         "f: no header row found",
		"tag,ppm\nA,1,5":           "f: row 2 has 3 cells, but the header (row 1) has 2; give every column a heading, and quote any value that holds the separator",
		"x\ntag,ppm\nA,\"1\nB,2\n": `f: row 3 has a quotation mark that is not closed at the end of its cell; close it, and write any mark inside a quoted cell twice ("")`,
		"tag,rom\nA,Kj\xf8l": "f: line 2 is not UTF-8, and nothing says which code page it is in; save the file as UTF-8, " +
			"or give --encoding (windows-1252 for western Europe, windows-1251 for Cyrillic)",
		"\xff\xfet\x00a":   "f: the file ends in the middle of a character, so it may be cut short; copy or save it again",
		"\xd0\xcf\x11\xe0": "f: this is an old .xls workbook, or one with a password; save it as plain .xlsx or as CSV",
		"PK\x03\x04":       "f: " + errDamagedWorkbook.Error(),
	} {
		if got := rows([]byte(file), Options{}); got != want {
			t.Errorf("%q gave %q, want %q", file, got, want)
		}
	}
}

func TestAColumnSettlesItsAmbiguousCells(t *testing.T) {
	for _, c := range []struct {
		cells   string
		options Options
		want    string
	}{
		{"A;1,250\nB;0,5", Options{}, "1.25"},
		{"A;1,250\nB;0.5", Options{}, "1250"},
		{"A;1,250", Options{Decimal: textfile.Comma}, "1.25"},
		{"A;1,250\nB;0.5\nC;0,5", Options{}, `"1,250" could mean 1250 or 1.25; give --decimal point or --decimal comma`},
		{"A;01/02/2026\nB;13/02/2026", Options{}, "February"},
		{"A;01/02/2026\nB;01/13/2026", Options{}, "January"},
		{"A;01/02/2026", Options{Dates: textfile.DayFirst}, "February"},
		{"A;01/02/2026", Options{}, `"01/02/2026" could mean 1 February 2026 or 2 January 2026; give --dates dmy, mdy or ymd`},
	} {
		table := must(open([]byte("tag;value\n"+c.cells), c.options))[0]
		cell := strings.Fields(c.cells)[0][len("A;"):]
		number, err := table.Numbers(1)(cell)
		got := fmt.Sprint(number)
		if strings.Contains(cell, "/") {
			var date time.Time
			date, err = table.Times(1)(cell)
			got = date.Month().String()
		}
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%q gave %s, want %s", c.cells, got, c.want)
		}
	}
}

func sampleWorkbook(t testing.TB) []byte {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	book := excelize.NewFile()
	check(book.SetCellValue("Sheet1", "A1", "A cover sheet"))
	must(book.NewSheet("Points"))
	check(book.SetSheetRow("Points", "A2", &[]any{"Tag", "Space", "Value"}))
	for i, cell := range []struct {
		value  any
		format string
	}{{24.6, "0"}, {10000, `#,##0 "ppm"`}, {0.6, "0%"}, {true, "General"}, {46098, "mm/dd/yy"}, {46098.5 + 1.0/86400, "d.m.yyyy h:mm"}, {0.25, "h:mm AM/PM"}} {
		name := fmt.Sprint("C", i+4)
		check(book.SetCellValue("Points", name, cell.value))
		check(book.SetCellStyle("Points", name, name, must(book.NewStyle(&excelize.Style{CustomNumFmt: &cell.format}))))
	}
	check(book.SetCellValue("Points", "B4", "Hold"))
	check(book.MergeCell("Points", "B4", "B5"))
	return must(book.WriteToBuffer()).Bytes()
}

func TestAWorkbookGivesValuesAndNotTheirLooks(t *testing.T) {
	data := sampleWorkbook(t)
	const all = "4:|Hold|24.6 5:|Hold|10000 6:||60% 7:||TRUE 8:||2026-03-17 9:||2026-03-17 12:00:01 10:||06:00:00"
	for sheet, want := range map[string]string{"": all, "points": all, "Sheet1": "f: no header row found", "Point": `f: there is no sheet "Point"; did you mean "Points"?`} {
		if got := rows(data, Options{Sheet: sheet}); got != want {
			t.Errorf("sheet %q gave %q", sheet, got)
		}
	}
}

func TestAWorkbookShowsWhatIsHiddenOrStruckOut(t *testing.T) {
	book := excelize.NewFile()
	must(book.NewSheet("Old"))
	struck := &excelize.Font{Strike: true}
	err := errors.Join(
		book.SetSheetRow("Old", "A1", &[]any{"Tag", "Value"}), book.SetSheetVisible("Old", false),
		book.SetSheetRow("Sheet1", "A1", &[]any{"Tag", "Value"}),
		book.SetSheetCol("Sheet1", "A2", &[]any{"plain", "hidden", "struck", "amended"}),
		book.SetRowVisible("Sheet1", 3, false),
		book.SetCellStyle("Sheet1", "A4", "B4", must(book.NewStyle(&excelize.Style{Font: struck}))),
		book.SetCellRichText("Sheet1", "B5", []excelize.RichTextRun{{Text: "100", Font: struck}, {Text: "0"}}),
	)
	if err != nil {
		t.Fatal(err)
	}
	data := must(book.WriteToBuffer()).Bytes()
	tables := must(open(data, Options{}))
	var looks []Look
	for row := range tables[0].Rows() {
		looks = append(looks, row.Look)
	}
	if want := []Look{{}, {Hidden: true}, {Struck: []int{0}}, {Amended: []int{1}}}; !reflect.DeepEqual(looks, want) {
		t.Errorf("got %+v, want %+v", looks, want)
	}
	if tables[0].Hidden || !tables[1].Hidden || must(open(data, Options{Sheet: "Old"}))[0].Hidden {
		t.Error("only the hidden sheet is hidden, and only while it is not named")
	}
}

func TestAFormulaWithoutAResultIsNotAnEmptyCell(t *testing.T) {
	const refused = `f, sheet "Points": cell C20 is a formula whose result is not in the file`
	for cell, want := range map[string]string{
		`><f>A1</f>`: refused, `><f>A1</f><v></v>`: refused, ` t="str"><f>A1</f>`: refused,
		` t="str"><f>A1</f><v></v>`: "06:00:00 20:7", `><f>A1</f><v>0</v>`: "20:7||0",
	} {
		data := withSheet(t, func(xml []byte) []byte {
			return bytes.Replace(xml, []byte("</sheetData>"), []byte(`<row r="20"><c r="A20"><v>7</v></c><c r="C20"`+cell+"</c></row></sheetData>"), 1)
		})
		if got := rows(data, Options{}); !strings.Contains(got, want) {
			t.Errorf("%s gave %q", cell, got)
		}
	}
}

// withSheet returns the sample workbook with the XML of its second sheet changed.
func withSheet(t testing.TB, change func(xml []byte) []byte) []byte {
	data := sampleWorkbook(t)
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, part := range must(zip.NewReader(bytes.NewReader(data), int64(len(data)))).File {
		content := must(io.ReadAll(must(part.Open())))
		if strings.HasSuffix(part.Name, "sheet2.xml") {
			content = change(content)
		}
		must(must(archive.Create(part.Name)).Write(content))
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestDamagedAndOversizedTablesAreRefused(t *testing.T) {
	t.Parallel()
	farApart := func(cell string) []byte {
		return withSheet(t, func(xml []byte) []byte {
			var far strings.Builder
			for row := 20; row < 1100; row++ {
				fmt.Fprintf(&far, `<row r="%d"><c r="XFD%[1]d">%s</c></row>`, row, cell)
			}
			return bytes.Replace(xml, []byte("</sheetData>"), []byte(far.String()+"</sheetData>"), 1)
		})
	}
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"cut short": {withSheet(t, func(xml []byte) []byte { return xml[:bytes.Index(xml, []byte(`<row r="6"`))] }), "damaged"},
		"unpacked":  {withSheet(t, func([]byte) []byte { return make([]byte, MaxBytes) }), "over the limit of 64 MiB"},
		"far apart": {farApart("<v>1</v>"), "over the limit"},
		"cells":     {append([]byte("tag,ppm\n"), bytes.Repeat([]byte(","), maxRowBytes+1)...), "row 2 is over the limit"},
		"a quote":   {append([]byte("tag,ppm\nA,\""), bytes.Repeat([]byte(strings.Repeat("A", 99)+"\n"), maxRowBytes/99)...), "row 2 "},
	} {
		if got := rows(c.data, Options{}); !strings.Contains(got, c.want) {
			t.Errorf("%s gave %.200q", name, got)
		}
	}
	// Formatting a whole sheet leaves empty cells out to its edge, and they are no mistake.
	if got := rows(farApart(""), Options{}); !strings.HasPrefix(got, "4:|Hold|24.6 5:|Hold|") {
		t.Errorf("empty cells far apart gave %.200q", got)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("title\r\ntag;ppm\r\nA;\"1\n2\"\r\nB;2\" pipe"))
	f.Add([]byte("\xff\xfet\x00a\x00g\x00,\x00x\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		tables, _ := open(data, Options{})
		for _, table := range tables {
			above := table.Header.Number
			for row, err := range table.Rows() {
				if err != nil {
					break
				}
				if row.Number <= above || len(row.Cells) > len(table.Header.Cells) ||
					slices.ContainsFunc(row.Cells, func(cell string) bool { return strings.Contains(cell, "\n") }) {
					t.Errorf("row %d, below row %d, holds %q", row.Number, above, row.Cells)
				}
				above = row.Number
			}
		}
	})
}
