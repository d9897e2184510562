package table

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"nh3guard/internal/formats/textfile"
	"nh3guard/internal/plumbing/spelling"
)

const (
	// maxWorkbookCells counts the empty cells before each row's last, which cost a file nothing.
	maxWorkbookCells = 4_000_000
	maxSheetRows     = 1 << 20
)

var (
	errWorkbookTooLarge = fmt.Errorf("the workbook is over the limit of %d cells; save the sheet as CSV", maxWorkbookCells)
	errDamagedWorkbook  = errors.New("the workbook is damaged, or is not .xlsx; open it in a spreadsheet and save it as .xlsx or CSV")

	shownAsDate = regexp.MustCompile(`(?i)\d[:/-]\d|\d\.\d\d?\.\d\d(\d\d)?\b|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`)
)

type workbook struct {
	*excelize.File
	archive   *zip.Reader
	dates1904 bool
	cells     int

	struckStyles map[int]bool
	richTexts    map[string]richText // by their index among the shared texts
}

func openSheets(name string, file *io.SectionReader, options Options, isHeader func([]string) bool) (tables []*Table, err error) {
	// The library trusts the indexes in a file, and a wrong one must not end in a stack trace.
	defer func() {
		if recover() != nil {
			tables, err = nil, errDamagedWorkbook
		}
	}()
	book, err := openWorkbook(file)
	if err != nil {
		return nil, err
	}
	defer book.Close()
	sheets := book.GetSheetList()
	several := len(sheets) > 1
	if options.Sheet != "" {
		chosen := slices.IndexFunc(sheets, func(sheet string) bool { return strings.EqualFold(sheet, options.Sheet) })
		if chosen < 0 {
			return nil, fmt.Errorf("there is no sheet %q; %s", options.Sheet, spelling.Suggest(options.Sheet, sheets))
		}
		sheets = sheets[chosen : chosen+1]
	}
	for _, sheet := range sheets {
		table := &Table{Name: name, options: options, pointUsual: true}
		if several {
			table.Name = fmt.Sprintf("%s, sheet %q", name, sheet)
		}
		if visible, err := book.GetSheetVisible(sheet); err == nil && options.Sheet == "" {
			table.Hidden = !visible
		}
		if err := book.fill(table, sheet, isHeader); err != nil {
			return nil, fmt.Errorf("sheet %q: %w", sheet, err)
		}
		if table.Titles != nil || table.Header.Cells != nil {
			tables = append(tables, table)
		}
	}
	return tables, nil
}

// fill gives a table the rows of a sheet.
func (b *workbook) fill(t *Table, sheet string, isHeader func([]string) bool) error {
	rows, err := b.read(sheet)
	if err != nil {
		return err
	}
	marks, err := b.markup(sheet)
	if err != nil {
		return err
	}
	if err := b.fillMerged(marks.merges, rows); err != nil {
		return err
	}
	row := func(i int) Row { return Row{i + 1, tidy(rows[i]), marks.looks[i+1]} }
	for i := 0; i < len(rows) && len(t.Titles) < maxTitleRows && t.Header.Cells == nil; i++ {
		if r := row(i); isHeader(r.Cells) {
			t.Header = r
		} else if len(r.Cells) > 0 {
			t.Titles = append(t.Titles, r)
		}
	}
	if t.Header.Cells == nil {
		return nil
	}
	t.body = func(yield func(Row, error) bool) {
		if i := slices.IndexFunc(marks.uncalculated, func(at [2]int) bool { return at[1] >= t.Header.Number }); i >= 0 {
			cell, _ := excelize.CoordinatesToCellName(marks.uncalculated[i][0], marks.uncalculated[i][1])
			yield(Row{}, fmt.Errorf("cell %s is a formula whose result is not in the file; open the workbook in a spreadsheet, calculate it and save it again", cell))
			return
		}
		for i := t.Header.Number; i < len(rows) && yield(row(i), nil); i++ {
		}
	}
	return nil
}

func openWorkbook(data *io.SectionReader) (*workbook, error) {
	if data.Size() > MaxBytes {
		return nil, fmt.Errorf("the workbook is over the limit of %d MiB; save the sheet as CSV", MaxBytes>>20)
	}
	archive, err := zip.NewReader(data, data.Size())
	if err != nil {
		return nil, errDamagedWorkbook
	}
	var unpacked uint64
	for _, part := range archive.File {
		if unpacked += min(part.UncompressedSize64, MaxBytes+1); unpacked > MaxBytes {
			return nil, fmt.Errorf("unpacked, the workbook is over the limit of %d MiB; save the sheet as CSV", MaxBytes>>20)
		}
	}
	// With both limits alike, nothing is unpacked to the disk.
	file, err := excelize.OpenReader(io.NewSectionReader(data, 0, data.Size()), excelize.Options{UnzipSizeLimit: MaxBytes, UnzipXMLSizeLimit: MaxBytes})
	if err != nil {
		return nil, errDamagedWorkbook
	}
	properties, err := file.GetWorkbookProps()
	if err != nil || file.SheetCount == 0 {
		return nil, errDamagedWorkbook
	}
	book := &workbook{
		File: file, archive: archive, dates1904: properties.Date1904 != nil && *properties.Date1904,
		struckStyles: map[int]bool{}, richTexts: map[string]richText{},
	}
	return book, book.readRichTexts()
}

// read returns a sheet's cells as text.
func (b *workbook) read(sheet string) ([][]string, error) {
	stored, err := b.Rows(sheet)
	if err != nil {
		return nil, errDamagedWorkbook
	}
	shown, err := b.Rows(sheet)
	if err != nil {
		return nil, errDamagedWorkbook
	}
	var rows [][]string
	for stored.Next() && shown.Next() {
		cells, storedErr := stored.Columns(excelize.Options{RawCellValue: true})
		looks, shownErr := shown.Columns()
		if storedErr != nil || shownErr != nil {
			return nil, errDamagedWorkbook
		}
		if b.cells += len(cells); b.cells > maxWorkbookCells || len(rows) == maxSheetRows {
			return nil, errWorkbookTooLarge
		}
		for i := range min(len(cells), len(looks)) {
			cells[i] = b.meaning(cells[i], looks[i])
		}
		rows = append(rows, cells)
	}
	return rows, nil
}

// meaning takes a number as stored, since its format may round 24.6 to 25,
// unless the format makes it a date, a truth value or a percentage.
func (b *workbook) meaning(stored, shown string) string {
	number, err := strconv.ParseFloat(stored, 64)
	switch {
	case stored == shown, err != nil, shown == "TRUE", shown == "FALSE", strings.HasSuffix(shown, "%"):
		return shown
	case !shownAsDate.MatchString(shown) || number < 0:
		return textfile.FormatNumber(number)
	}
	const day = 24 * time.Hour
	days, fraction := math.Modf(number)
	clock := time.Duration(fraction * float64(day)).Round(time.Millisecond)
	if days == 0 {
		return time.Time{}.Add(clock).Format("15:04:05.999")
	}
	date, _ := excelize.ExcelDateToTime(days, b.dates1904)
	return strings.TrimSuffix(date.Add(clock).Format("2006-01-02 15:04:05.999"), " 00:00:00")
}
