package table

import (
	"encoding/xml"
	"path"
	"strings"

	"github.com/xuri/excelize/v2"
)

// fillMerged repeats a cell in each row that it is merged over, as a reader sees it.
func (b *workbook) fillMerged(sheet string, rows [][]string) error {
	merges, err := b.merges(sheet)
	if err != nil {
		return errDamagedWorkbook
	}
	for _, merge := range merges {
		first, last, _ := strings.Cut(merge.Range, ":")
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

type merge struct {
	Range string `xml:"ref,attr"`
}

// merges reads a sheet's XML itself. The library's GetMergeCells would build every empty cell
// out to the last formatted one, which can take gigabytes. Reading to the end also
// proves the sheet whole, where the library's rows just stop at any damage.
func (b *workbook) merges(sheet string) ([]merge, error) {
	var relations struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := b.decode("xl/_rels/workbook.xml.rels", &relations); err != nil {
		return nil, err
	}
	var content struct {
		Merges []merge `xml:"mergeCells>mergeCell"`
	}
	for _, listed := range b.WorkBook.Sheets.Sheet {
		for _, relation := range relations.All {
			if listed.Name != sheet || listed.ID != relation.ID {
				continue
			}
			part, absolute := strings.CutPrefix(relation.Target, "/")
			if !absolute {
				part = path.Join("xl", part)
			}
			err := b.decode(part, &content)
			return content.Merges, err
		}
	}
	return nil, errDamagedWorkbook
}

func (b *workbook) decode(part string, into any) error {
	file, err := b.archive.Open(part)
	if err != nil {
		return err
	}
	defer file.Close()
	decoder := xml.NewDecoder(file)
	decoder.CharsetReader = b.CharsetReader
	return decoder.Decode(into)
}
