package tabular

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/xuri/excelize/v2"
)

// days1904 separates the two origins from which workbooks count dates.
const days1904 = 1462

// workbook returns the sheet that was asked for, or else every visible sheet.
func (d *decoder) workbook(data []byte) ([]*grid, error) {
	// Equal limits keep the sheets in memory, where nothing is left behind.
	book, err := excelize.OpenReader(bytes.NewReader(data),
		excelize.Options{RawCellValue: true, UnzipSizeLimit: d.budget, UnzipXMLSizeLimit: d.budget})
	if err != nil {
		return nil, damaged(".xlsx", err)
	}
	defer func() { _ = book.Close() }()
	serialDays := 0
	if properties, err := book.GetWorkbookProps(); err == nil && properties.Date1904 != nil && *properties.Date1904 {
		serialDays = days1904
	}
	var grids []*grid
	for _, name := range book.GetSheetList() {
		visible, _ := book.GetSheetVisible(name)
		if d.sheet == "" && !visible || d.sheet != "" && !strings.EqualFold(name, d.sheet) {
			continue
		}
		rows, err := d.sheetRows(book, name)
		if err != nil {
			return nil, err
		}
		grids = append(grids, &grid{rows: rows, firstRow: 1, sheet: name, serialDays: serialDays})
	}
	if len(grids) == 0 {
		return nil, fmt.Errorf("has no sheet %q; give --sheet one of %s", d.sheet, List(book.GetSheetList()))
	}
	return grids, nil
}

func (d *decoder) sheetRows(book *excelize.File, name string) ([][]string, error) {
	iterator, err := book.Rows(name)
	if err != nil {
		return nil, damaged(".xlsx", err)
	}
	defer func() { _ = iterator.Close() }()
	var rows [][]string
	for iterator.Next() {
		cells, err := iterator.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, damaged(".xlsx", err)
		}
		if err := d.spend(1 + len(cells)); err != nil {
			return nil, err
		}
		rows = append(rows, cells)
	}
	if err := iterator.Error(); err != nil {
		return nil, damaged(".xlsx", err)
	}
	return rows, nil
}

// spend counts cells against the budget, since a typed format can describe a
// great many in a few bytes.
func (d *decoder) spend(cells int) error {
	const bytesPerCell = 4
	if d.cells += int64(cells); d.cells*bytesPerCell > d.budget {
		return d.overBudget()
	}
	return nil
}
