package table

import (
	"archive/zip"
	"encoding/xml"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// markup is what a sheet's XML says besides its values. The library's own calls for these would build every empty
// cell out to the last formatted one, which can take gigabytes. Reading to the end also proves the sheet whole,
// where the library's rows just stop at any damage.
type markup struct {
	merges       []string
	looks        map[int]Look // by row number
	uncalculated [][2]int     // the column and row of each formula that has no result, from 1
}

type xmlRow struct {
	Number int    `xml:"r,attr"`
	Hidden string `xml:"hidden,attr"`
	Cells  []struct {
		Name    string    `xml:"r,attr"`
		Style   int       `xml:"s,attr"`
		Type    string    `xml:"t,attr"`
		Formula *struct{} `xml:"f"`
		Value   *string   `xml:"v"`
		Inline  richText  `xml:"is"`
	} `xml:"c"`
}

type richText struct {
	Runs []struct {
		Text   string `xml:"t"`
		Strike *struct {
			Value string `xml:"val,attr"`
		} `xml:"rPr>strike"`
	} `xml:"r"`
}

func isSet(flag string) bool { return flag == "1" || flag == "true" }

// struck tells whether the text has a line through all or some of it. Runs may differ from their cell's style.
func (r richText) struck(byStyle bool) (all, some bool) {
	all, some = byStyle, byStyle
	for i, run := range r.Runs {
		struck := run.Strike != nil && (run.Strike.Value == "" || isSet(run.Strike.Value)) || i == 0 && run.Strike == nil && byStyle
		if i == 0 {
			all, some = true, false
		}
		if strings.TrimSpace(run.Text) != "" {
			all, some = all && struck, some || struck
		}
	}
	return all && some, some
}

func (b *workbook) markup(sheet string) (*markup, error) {
	part, err := b.partOf(sheet)
	if err != nil {
		return nil, err
	}
	m, number := &markup{looks: map[int]Look{}}, 0
	return m, b.elements(part, func(decoder *xml.Decoder, start xml.StartElement) error {
		switch start.Name.Local {
		case "mergeCell":
			var merge struct {
				Range string `xml:"ref,attr"`
			}
			err := decoder.DecodeElement(&merge, &start)
			m.merges = append(m.merges, merge.Range)
			return err
		case "row":
			row := xmlRow{Number: number + 1}
			err := decoder.DecodeElement(&row, &start)
			number = row.Number
			b.markRow(m, row)
			return err
		}
		return nil
	})
}

func (b *workbook) markRow(m *markup, row xmlRow) {
	look, column := Look{Hidden: isSet(row.Hidden)}, 0
	for _, cell := range row.Cells {
		if named, _, err := excelize.CellNameToCoordinates(cell.Name); err == nil {
			column = named
		} else {
			column++
		}
		// A program that writes formulas leaves out their results, or writes 0 and asks for a calculation.
		if cell.Formula != nil && (cell.Value == nil || *cell.Value == "" && cell.Type != "str" || *cell.Value == "0" && b.asksForCalculation()) {
			m.uncalculated = append(m.uncalculated, [2]int{column, row.Number})
		}
		text := cell.Inline
		if cell.Type == "s" && cell.Value != nil {
			text = b.richTexts[*cell.Value]
		} else if cell.Value == nil && cell.Type != "inlineStr" {
			continue
		}
		switch all, some := text.struck(b.strikes(cell.Style)); {
		case all:
			look.Struck = append(look.Struck, column-1)
		case some:
			look.Amended = append(look.Amended, column-1)
		}
	}
	if look.Hidden || look.Struck != nil || look.Amended != nil {
		m.looks[row.Number] = look
	}
}

func (b *workbook) asksForCalculation() bool {
	calculation := b.WorkBook.CalcPr
	return calculation != nil && calculation.FullCalcOnLoad != nil && *calculation.FullCalcOnLoad
}

func (b *workbook) strikes(style int) bool {
	struck, known := b.struckStyles[style]
	if !known {
		found, err := b.GetStyle(style)
		struck = err == nil && found.Font != nil && found.Font.Strike
		b.struckStyles[style] = struck
	}
	return struck
}

// readRichTexts keeps the shared texts that are set in several styles.
func (b *workbook) readRichTexts() error {
	const part = "xl/sharedStrings.xml"
	if !slices.ContainsFunc(b.archive.File, func(f *zip.File) bool { return f.Name == part }) {
		return nil
	}
	index := 0
	return b.elements(part, func(decoder *xml.Decoder, start xml.StartElement) error {
		if start.Name.Local != "si" {
			return nil
		}
		var text richText
		err := decoder.DecodeElement(&text, &start)
		if text.Runs != nil {
			b.richTexts[strconv.Itoa(index)] = text
		}
		index++
		return err
	})
}

// fillMerged repeats a cell in each row that it is merged over, as a reader sees it.
func (b *workbook) fillMerged(merges []string, rows [][]string) error {
	for _, merge := range merges {
		first, last, _ := strings.Cut(merge, ":")
		column, top, firstErr := excelize.CellNameToCoordinates(first)
		_, bottom, lastErr := excelize.CellNameToCoordinates(last)
		for below := top; below < min(bottom, len(rows)) && firstErr == nil && lastErr == nil; below++ {
			missing := max(column-len(rows[below]), 0)
			if b.cells += missing + 1; b.cells > maxWorkbookCells {
				return errWorkbookTooLarge
			}
			rows[below] = append(rows[below], make([]string, missing)...)
			rows[below][column-1] = Row{Cells: rows[top-1]}.Cell(column - 1)
		}
	}
	return nil
}

// partOf returns the name of the file in the archive that holds a sheet.
func (b *workbook) partOf(sheet string) (part string, err error) {
	var id string
	for _, listed := range b.WorkBook.Sheets.Sheet {
		if listed.Name == sheet {
			id = listed.ID
		}
	}
	err = b.elements("xl/_rels/workbook.xml.rels", func(decoder *xml.Decoder, start xml.StartElement) error {
		if start.Name.Local != "Relationship" {
			return nil
		}
		var relation struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		}
		err := decoder.DecodeElement(&relation, &start)
		if absolute := false; relation.ID == id {
			if part, absolute = strings.CutPrefix(relation.Target, "/"); !absolute {
				part = path.Join("xl", part)
			}
		}
		return err
	})
	return part, err
}

// elements visits the start of each element in a part of the archive.
func (b *workbook) elements(part string, visit func(*xml.Decoder, xml.StartElement) error) error {
	file, err := b.archive.Open(part)
	if err != nil {
		return errDamagedWorkbook
	}
	defer file.Close()
	decoder := xml.NewDecoder(file)
	decoder.CharsetReader = b.CharsetReader
	for {
		token, err := decoder.Token()
		if start, ok := token.(xml.StartElement); ok {
			err = visit(decoder, start)
		}
		if err == io.EOF {
			return nil
		} else if err != nil {
			return errDamagedWorkbook
		}
	}
}
