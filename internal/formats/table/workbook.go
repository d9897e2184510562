package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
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

// maxWorkbookCells counts the empty cells before each row's last, which cost a file nothing.
const maxWorkbookCells = 4_000_000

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
}

func parseWorkbook(name string, data []byte, options Options, isHeader func([]string) bool) (tables []*Table, err error) {
	// The library trusts the indexes in a file, and a wrong one must not end in a stack trace.
	defer func() {
		if recover() != nil {
			tables, err = nil, errDamagedWorkbook
		}
	}()
	book, err := openWorkbook(data)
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
		rows, err := book.read(sheet)
		for i := 0; i < len(rows) && err == nil; i++ {
			err = table.add(i+1, rows[i], isHeader)
		}
		if err != nil {
			return nil, fmt.Errorf("sheet %q: %w", sheet, err)
		}
		if table.titleRows > 0 {
			tables = append(tables, table)
		}
	}
	return tables, nil
}

func openWorkbook(data []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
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
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxBytes, UnzipXMLSizeLimit: MaxBytes})
	if err != nil {
		return nil, errDamagedWorkbook
	}
	properties, err := file.GetWorkbookProps()
	if err != nil || file.SheetCount == 0 {
		return nil, errDamagedWorkbook
	}
	return &workbook{File: file, archive: archive, dates1904: properties.Date1904 != nil && *properties.Date1904}, nil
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
		if b.cells += len(cells); b.cells > maxWorkbookCells || len(rows) == maxRows {
			return nil, errWorkbookTooLarge
		}
		for i := range min(len(cells), len(looks)) {
			cells[i] = b.meaning(cells[i], looks[i])
		}
		rows = append(rows, cells)
	}
	return rows, b.fillMerged(sheet, rows)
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
