package datasets

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/skewline/skewline/internal/tabular"
)

// ReadCloseBook reads the closes of several underlyings: a date column beside
// either a column for each, or columns underlying and close. A lone close column
// is a series with no name. Empty cells are days without a price.
func ReadCloseBook(path string, options Options) (CloseBook, error) {
	fields := []tabular.Field{required(dateField), underlyingField, closeField}
	sheet, err := tabular.Open(path, options.tabular(), fields...)
	if err != nil {
		return CloseBook{}, err
	}
	positions, err := sheet.Match(fields)
	if err != nil {
		return CloseBook{}, err
	}
	prices := fields[2:]
	if positions[2] == 0 {
		prices = nil
		for i, header := range sheet.Header {
			if i+1 != positions[0] && header != "" && sheet.Mostly(i+1, tabular.IsNumber) {
				prices = append(prices, tabular.Field{Name: fmt.Sprint("closes ", i+1), Kind: tabular.Number, At: i + 1})
			}
		}
	}
	if len(prices) == 0 {
		return CloseBook{}, sheet.Lacks("the close", "close")
	}
	table, err := sheet.Read(slices.Concat(fields[:2], prices)...)
	if err != nil {
		return CloseBook{}, err
	}
	book := CloseBook{Series: map[string][]Close{}}
	date, underlying := table.Column("date"), table.Column("underlying")
	for _, field := range prices {
		price := table.Column(field.Name)
		for i := range table.Rows() {
			name := price.Header
			if positions[2] != 0 {
				name = underlying.Text(i)
			}
			if price.Has(i) && price.Number(i) <= 0 {
				return CloseBook{}, table.Errorf(i, "the close of %q is %g; it must be positive, or empty on a day without one", name, price.Number(i))
			} else if price.Has(i) {
				book.Series[name] = append(book.Series[name], Close{date.Date(i), price.Number(i)})
			}
		}
	}
	for name, closes := range book.Series {
		slices.SortFunc(closes, func(a, b Close) int { return a.Date.DaysSince(b.Date) })
		book.Series[name] = slices.Compact(closes)
	}
	book.Origin = originOf(table, "closes")
	return book, cmp.Or(table.Strict(), table.Empty())
}
