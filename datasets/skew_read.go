package datasets

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/skewline/skewline/internal/tabular"
)

// ReadSkew reads a skew with moneyness or strikes down the side and expiries or
// tenors across, or one with a row for each vol. In the first form, rows
// labelled forward and atm give those for each expiry. The skew is floating if
// some vols are negative or all those at the money are zero, unless
// Options.SkewForm says which it is. An unreadable cell is an error.
func ReadSkew(path string, options Options) (Skew, error) {
	if err := options.Validate(); err != nil {
		return Skew{}, err
	}
	sheet, err := tabular.Open(path, options.tabular(), longSkewFields()...)
	if err != nil {
		return Skew{}, err
	}
	if isSkewGrid(sheet) {
		return readSkewGrid(sheet, options.SkewForm)
	}
	return readLongSkew(sheet, options.SkewForm)
}

var (
	atmField = tabular.Field{Name: "atm_vol", Kind: tabular.Vol, Aliases: "atm atmvolatility atmiv"}
	// atmLabels and forwardLabels are what may stand down the side of a grid.
	atmLabels     = strings.Fields("atmvol " + atmField.Aliases)
	forwardLabels = strings.Fields("forward atmstrike " + forwardField.Aliases)
)

func longSkewFields() []tabular.Field {
	vol := volField
	vol.Kind, vol.Aliases = tabular.Mixed, vol.Aliases+" skew offset relativevol"
	return []tabular.Field{
		dateField, underlyingField, expiryField, yearsField, tenorField, daysField,
		moneynessField, strikeField, vol, forwardField, atmField,
	}
}

// termColumns returns the positions of the columns headed by a date or a tenor.
func termColumns(sheet *tabular.Sheet) (dates, others []int) {
	for i, header := range sheet.Header {
		if tabular.IsDate(header) {
			dates = append(dates, i+1)
		} else if isTenor(header) || tabular.IsNumber(header) {
			others = append(others, i+1)
		}
	}
	return dates, others
}

func isSkewGrid(sheet *tabular.Sheet) bool {
	dates, others := termColumns(sheet)
	if len(dates)+len(others) == 0 {
		return false
	}
	positions, _ := sheet.Match([]tabular.Field{moneynessField, strikeField, expiryField, yearsField})
	if len(positions) == 0 || positions[2]+positions[3] > 0 {
		return false
	}
	unlabelled := len(dates)+len(others) == len(sheet.Header)-1 && sheet.Mostly(1, tabular.IsNumber)
	return positions[0]+positions[1] > 0 || unlabelled
}

// gridSide returns the field down the side of a grid. Without a header, only
// percent signs can tell moneyness from strikes.
func gridSide(sheet *tabular.Sheet) (tabular.Field, error) {
	side, err := sheet.Match([]tabular.Field{moneynessField, strikeField})
	if err != nil {
		return tabular.Field{}, err
	}
	position := cmp.Or(side[0], side[1], 1)
	switch {
	case side[0] != 0, sheet.Mostly(position, func(cell string) bool { return strings.HasSuffix(cell, "%") }):
		return tabular.Field{Name: "moneyness", Kind: tabular.Text, At: position}, nil
	case side[1] != 0:
		return tabular.Field{Name: "strike", Kind: tabular.Text, At: position}, nil
	}
	return tabular.Field{}, fmt.Errorf("%s does not say whether its first column holds strikes or moneyness; "+
		"give --map strike=1 or --map moneyness=1", sheet.Name)
}

// gridTerms returns the expiry or tenor of each column that has one.
func gridTerms(sheet *tabular.Sheet) (positions []int, terms []smileKey, err error) {
	dates, others := termColumns(sheet)
	if len(dates) > 0 {
		expiries, err := sheet.HeaderDates(dates)
		if err != nil {
			return nil, nil, err
		}
		for _, expiry := range expiries {
			terms = append(terms, smileKey{expiry: expiry})
		}
	}
	fractions := slices.ContainsFunc(others, func(position int) bool {
		return tabular.IsNumber(sheet.Header[position-1]) && !isWhole(sheet.Header[position-1])
	})
	for _, position := range others {
		header := sheet.Header[position-1]
		years, isTenor := tabular.ParseTenor(header)
		if !isTenor {
			if years = number(header); !fractions || years <= 0 || years > longestYears {
				return nil, nil, fmt.Errorf("%s: the header %q could count days, months or years; write a date, or a tenor such as %[2]sD or %[2]sM",
					sheet.Name, header)
			}
		}
		terms = append(terms, smileKey{t: years})
	}
	return append(dates, others...), terms, nil
}

func readSkewGrid(sheet *tabular.Sheet, form string) (Skew, error) {
	positions, terms, err := gridTerms(sheet)
	if err != nil {
		return Skew{}, err
	}
	level, err := gridSide(sheet)
	if err != nil {
		return Skew{}, err
	}
	vols := make([]tabular.Field, len(positions))
	for n, position := range positions {
		vols[n] = tabular.Field{Name: fmt.Sprintf("vols %d", n+1), Kind: tabular.Mixed, At: position}
	}
	table, err := sheet.Read(append([]tabular.Field{level, dateField, underlyingField, forwardField, atmField}, vols...)...)
	if err != nil {
		return Skew{}, err
	}
	if err := table.Strict(); err != nil {
		return Skew{}, err
	}
	reader := newSkewReader(table, sheet.Options, form, level.Name == "strike")
	labels := table.Column(level.Name)
	for i := range table.Rows() {
		label := labels.Text(i)
		value, numeric := table.ParseNumber(label)
		key := tabular.Key(label)
		if !numeric && !slices.Contains(atmLabels, key) && !slices.Contains(forwardLabels, key) {
			return Skew{}, table.Errorf(i, "the %s %.40q is not a number, nor the label forward or atm", level.Name, label)
		}
		for n, term := range terms {
			column := table.Column(vols[n].Name)
			term.underlying = table.Column("underlying").Text(i)
			switch {
			case !column.Has(i):
			case numeric:
				reader.add(i, term, value, !strings.Contains(label, "%"), column)
			case slices.Contains(atmLabels, key):
				reader.atm[term], reader.bareATM[term] = column.Number(i), column.Bare(i)
			default:
				reader.forwards[term] = column.Number(i)
			}
		}
	}
	return reader.finish("skew")
}

func readLongSkew(sheet *tabular.Sheet, form string) (Skew, error) {
	table, err := sheet.Read(longSkewFields()...)
	if err != nil {
		return Skew{}, err
	}
	term, level, vol := termOf(table), cmp.Or(table.Column("moneyness"), table.Column("strike")), table.Column("vol")
	switch {
	case level == nil:
		return Skew{}, sheet.Lacks("the moneyness or the strike", "moneyness")
	case !term.given() || vol == nil:
		return Skew{}, fmt.Errorf("%s is not a skew: it needs expiries such as 2011-03-14 or 3M across the top, or columns expiry and vol; it has %s",
			sheet.Name, tabular.List(sheet.Header))
	}
	reader := newSkewReader(table, sheet.Options, form, level.Field.Name == "strike")
	for i := range table.Rows() {
		key := smileKey{underlying: table.Column("underlying").Text(i)}
		if key.expiry, key.t = term.at(i); key.expiry.IsZero() && key.t == 0 || !level.Has(i) || !vol.Has(i) {
			table.SetAside(i, "it lacks its expiry, %s or vol", level.Field.Name)
			continue
		}
		reader.add(i, key, level.Number(i), false, vol)
	}
	if err := table.Strict(); err != nil {
		return Skew{}, err
	}
	return reader.finish("skew, a vol to a row")
}

// skewReader collects a skew's cells, and then settles the unit of them all.
type skewReader struct {
	skewParts
	skew                 Skew
	table                *tabular.Table
	options              tabular.Options
	form                 string // Options.SkewForm
	bareLevels, bareVols []int  // the cells that have no percent sign
	bareATM              map[smileKey]bool
	mixed                error // the rows are of several days
}

func newSkewReader(table *tabular.Table, options tabular.Options, form string, byStrike bool) *skewReader {
	return &skewReader{
		skewParts: skewParts{forwards: map[smileKey]float64{}, atm: map[smileKey]float64{}},
		skew:      Skew{ByStrike: byStrike}, table: table, options: options, form: form, bareATM: map[smileKey]bool{},
	}
}

func (r *skewReader) add(i int, key smileKey, level float64, bareLevel bool, vols *tabular.Column) {
	if bareLevel {
		r.bareLevels = append(r.bareLevels, len(r.cells))
	}
	if vols.Bare(i) && vols.Number(i) != 0 {
		r.bareVols = append(r.bareVols, len(r.cells))
	}
	r.cells = append(r.cells, skewCell{key, r.table.Row(i), level, vols.Number(i)})
	r.forwards[key] = cmp.Or(r.forwards[key], r.table.Column("forward").Number(i))
	r.atm[key] = cmp.Or(r.atm[key], r.table.Column("atm_vol").Number(i))
	if date := r.table.Column("date").Date(i); r.skew.Date.IsZero() {
		r.skew.Date = date
	} else if date != r.skew.Date && r.mixed == nil {
		r.mixed = r.table.Errorf(i, "it is dated %q but earlier rows %s; a skew is of one day", date, r.skew.Date)
	}
}

func (r *skewReader) finish(layout string) (Skew, error) {
	if r.mixed != nil {
		return Skew{}, r.mixed
	}
	r.skew.Origin = originOf(r.table, layout)
	var levels, vols, atm []*float64
	for _, n := range r.bareLevels {
		levels = append(levels, &r.cells[n].level)
	}
	for _, n := range r.bareVols {
		vols = append(vols, &r.cells[n].vol)
	}
	if !r.skew.ByStrike {
		if err := r.settle(tabular.Ratio, "moneyness", levels, r.options); err != nil {
			return Skew{}, err
		}
	}
	kind, options := tabular.Vol, r.options
	var err error
	if r.skew.Floating, err = r.isFloating(); err != nil {
		return Skew{}, err
	}
	if r.skew.Floating {
		kind = tabular.Offset
		r.skew.Notes = append(r.skew.Notes, "the skew is floating: its figures are added to the ATM vol")
	}
	if r.skew.Floating && options.VolUnit == "" {
		if options.VolUnit, err = r.offsetUnit(); err != nil {
			return Skew{}, err
		}
	}
	if err := r.settle(kind, "vols", vols, options); err != nil {
		return Skew{}, err
	}
	settled := map[smileKey]*float64{}
	for key, bare := range r.bareATM {
		if bare {
			settled[key] = new(r.atm[key])
			atm = append(atm, settled[key])
		}
	}
	if err := r.settle(tabular.Vol, "ATM vols", atm, r.options); err != nil {
		return Skew{}, err
	}
	for key, vol := range settled {
		r.atm[key] = *vol
	}
	err = r.skew.gather(r.skewParts)
	return r.skew, err
}

// settle turns bare numbers into decimals if they are in percent.
func (r *skewReader) settle(kind tabular.Kind, what string, bare []*float64, options tabular.Options) error {
	if len(bare) == 0 {
		return nil
	}
	values := make([]float64, len(bare))
	for i, value := range bare {
		values[i] = *value
	}
	percent, err := tabular.Percent(kind, values, options)
	if err != nil {
		return fmt.Errorf("%s: among the %s, %w", r.table.Name, what, err)
	}
	unit := "decimals"
	if percent {
		unit = "percent"
		for _, value := range bare {
			*value = tabular.FromPercent(*value)
		}
	}
	r.skew.Notes = append(r.skew.Notes, fmt.Sprintf("the figures for the skew's %s are in %s", what, unit))
	return nil
}
