package datasets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/skewline/skewline/internal/tabular"
)

// Close is one day's closing price.
type Close struct {
	Date  Date
	Price float64
}

// Closes is a series of closing prices, oldest first and one a day.
type Closes struct {
	Origin
	Column string // the header of the prices
	Rows   []Close
}

var closeField = tabular.Field{
	Name: "close", Kind: tabular.Number, Accept: tabular.IsNumber,
	Aliases: "closeprice closingprice closelast adjclose adjustedclose pxlast settlement settle last price value obsvalue level spot",
}

// ReadCloses reads a series of daily prices, in any order. It takes the column
// that Options.Column names, or else the close, or else the only one of
// numbers. Days without a price are listed in Skipped. A price that is not
// positive, or two different prices for a day, is an error.
func ReadCloses(path string, options Options) (Closes, error) {
	settings := options.tabular()
	if options.Column != "" {
		settings.Map = withDefault(settings.Map, "close", options.Column)
	}
	sheet, err := tabular.Open(path, settings, dateField, closeField)
	if err != nil {
		return Closes{}, err
	}
	return readCloses(sheet, options)
}

func readCloses(sheet *tabular.Sheet, options Options) (Closes, error) {
	fields, err := closeFields(sheet, options.Column)
	if err != nil {
		return Closes{}, err
	}
	table, err := sheet.Read(fields...)
	if err != nil {
		return Closes{}, err
	}
	if err := table.Strict(); err != nil {
		return Closes{}, err
	}
	date, price := table.Column("date"), table.Column("close")
	date.Convert(zoneOf(strings.ToLower(options.Market)))
	closes := Closes{Column: price.Header}
	seen := map[Date]int{}
	for i := range table.Rows() {
		day := Close{date.Date(i), price.Number(i)}
		earlier, repeated := seen[day.Date]
		switch {
		case !price.Has(i):
			table.SetAside(i, "there is no price for %s", day.Date)
		case day.Price <= 0:
			return Closes{}, table.Errorf(i, "the price on %s is %g; it must be positive, or empty on a day without one", day.Date, day.Price)
		case repeated && price.Number(earlier) != day.Price:
			return Closes{}, table.Errorf(i, "the price on %s is %g, but row %d gives %g; keep one of them",
				day.Date, day.Price, table.Row(earlier), price.Number(earlier))
		case repeated:
			table.SetAside(i, "it repeats row %d", table.Row(earlier))
		default:
			seen[day.Date], closes.Rows = i, append(closes.Rows, day)
		}
	}
	slices.SortFunc(closes.Rows, func(a, b Close) int { return a.Date.DaysSince(b.Date) })
	closes.Origin = originOf(table, "closes")
	return closes, table.Empty()
}

// closeFields finds the dates and the prices, by their content if not by name.
func closeFields(sheet *tabular.Sheet, column string) ([]tabular.Field, error) {
	fields := []tabular.Field{required(dateField), required(closeField)}
	if column != "" && sheet.Position(column) == 0 && !isWhole(column) {
		return nil, fmt.Errorf("%s has no column %q; give --column one of %s", sheet.Name, column, tabular.List(sheet.Header))
	}
	positions, err := sheet.Match(fields)
	if err != nil {
		return nil, err
	}
	for position := 1; positions[0] == 0 && position <= len(sheet.Header); position++ {
		if sheet.Mostly(position, func(cell string) bool { return tabular.IsDate(cell) && (position == 1 || !tabular.IsNumber(cell)) }) {
			positions[0], fields[0].At = position, position
		}
	}
	if positions[1] == 0 && positions[0] != 0 {
		var names []string
		for position := 1; position <= len(sheet.Header); position++ {
			share, values := sheet.Share(position, tabular.IsNumber)
			named := sheet.Header[position-1] != ""
			if position != positions[0] && (share >= 0.5 && (named || sheet.Headerless()) || values == 0 && named) {
				names, fields[1].At = append(names, sheet.Header[position-1]), position
			}
		}
		if len(names) > 1 && sheet.Headerless() {
			return nil, fmt.Errorf("%s has no header and several columns of numbers; give the position of one with --column", sheet.Name)
		} else if len(names) > 1 {
			return nil, fmt.Errorf("%s has several series (%s); choose one with --column", sheet.Name, tabular.List(names))
		}
	} else if positions[0] == 0 {
		return nil, sheet.Lacks("the date", "date")
	}
	if positions[1] == 0 && fields[1].At == 0 {
		return nil, sheet.Lacks("the close", "close")
	}
	fields[1].Required = false // a day may be without one
	return fields, nil
}
