package clearing

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/skewline/skewline/calibrate/internal/fairvariance"
	"github.com/skewline/skewline/calibrate/varfuture"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/margin"
	"github.com/skewline/skewline/models/variance"
	"github.com/skewline/skewline/surface"
)

// ScanOptions are the day's market and the exchange's parameters.
type ScanOptions struct {
	Date     datasets.Date     // default the surfaces' date
	Calendar datasets.Calendar // options are revalued on its next trading day

	// Parameters are searched for each field in turn: first the row of the
	// position's underlying and expiry, then its underlying's row with no expiry,
	// then a row with neither, and then Defaults.
	Parameters []datasets.MarginParameters
	Defaults   datasets.MarginParameters

	// Surfaces give the forwards and vols that the parameters do not. A position
	// uses the surface of its underlying, or a lone one where either has no name.
	// A surface with no name cannot serve positions in several underlyings.
	Surfaces []*surface.Surface
	// Sticky says what keeps a surface's vol as the price moves; by default each strike.
	Sticky surface.Sticky

	Future variance.Future // the point value of variance futures
	Strip  variance.Strip  // prices them on a surface
}

// A class is one expiry of one underlying: the unit within which positions net.
type class struct {
	underlying string
	expiry     datasets.Date
}

// classOf ignores case, so that a name spelt two ways finds its parameters.
func classOf(underlying string, expiry datasets.Date) class {
	return class{strings.ToUpper(underlying), expiry}
}

// An instrument is a position without its owner and its size.
type instrument struct {
	class
	kind        datasets.PositionType
	strike, vol float64
	months      int
}

// A market turns instruments into risk arrays, and remembers them.
type market struct {
	ScanOptions
	rows    map[class]datasets.MarginParameters
	classes map[class]terms
	arrays  map[instrument]*margin.RiskArray
	notes   []string
}

// terms are a class's parameters, completed from its surface.
type terms struct {
	datasets.MarginParameters
	surface *surface.Surface // may be nil
	t       float64
}

func newMarket(o ScanOptions) (*market, error) {
	for _, s := range o.Surfaces {
		date := s.Spec().Date
		if o.Date = cmp.Or(o.Date, date); !date.IsZero() && date != o.Date {
			return nil, fmt.Errorf("the scan is for %s, but the surface of %q is for %s", o.Date, s.Spec().Underlying, date)
		}
	}
	if o.Date.IsZero() {
		return nil, errors.New("the scan has no date; give one, or a surface")
	}
	if err := o.Sticky.Validate(); err != nil {
		return nil, err
	}
	m := &market{ScanOptions: o, rows: map[class]datasets.MarginParameters{}, classes: map[class]terms{}, arrays: map[instrument]*margin.RiskArray{}}
	for _, row := range o.Parameters {
		key := classOf(row.Underlying, row.Expiry)
		if earlier, twice := m.rows[key]; twice {
			return nil, fmt.Errorf("%s rows %d and %d both give the parameters of %s; keep one", row.File, earlier.Row, row.Row, key)
		}
		m.rows[key] = row
	}
	return m, o.Calendar.Validate()
}

func (c class) String() string {
	if c.expiry.IsZero() {
		return cmp.Or(c.underlying, "every contract")
	}
	return cmp.Or(c.underlying, "the contract for") + " " + c.expiry.String()
}

func (m *market) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(m.notes, text) {
		m.notes = append(m.notes, text)
	}
}

func (m *market) terms(c class) (terms, error) {
	if known, ok := m.classes[c]; ok {
		return known, nil
	}
	if c.expiry < m.Date {
		return terms{}, fmt.Errorf("the expiry %q is before the scan's date %s; remove the position, or check the date", c.expiry, m.Date)
	}
	t := terms{t: c.expiry.YearsSince(m.Date), surface: m.surfaceOf(c.underlying)}
	for _, row := range []datasets.MarginParameters{m.rows[c], m.rows[class{underlying: c.underlying}], m.rows[class{expiry: c.expiry}], m.rows[class{}], m.Defaults} {
		t.fill(row)
	}
	if t.surface != nil {
		var err error
		if t.t, err = t.surface.Time(c.expiry); err != nil {
			return terms{}, err
		}
		t.Forward = cmp.Or(t.Forward, t.surface.Forward(t.t))
	}
	t.ContractSize = cmp.Or(t.ContractSize, 1)
	t.FuturesMargin = cmp.Or(t.FuturesMargin, t.Move*t.Forward*t.ContractSize)
	m.classes[c] = t
	return t, nil
}

// fill takes from row each field that is still missing.
func (t *terms) fill(row datasets.MarginParameters) {
	if t.FuturesMargin == 0 && t.Move == 0 { // two ways to say one thing
		t.FuturesMargin, t.Move = row.FuturesMargin, row.Move
	}
	t.Series, t.Forward, t.Vol = cmp.Or(t.Series, row.Series), cmp.Or(t.Forward, row.Forward), cmp.Or(t.Vol, row.Vol)
	t.ContractSize, t.SpreadMargin = cmp.Or(t.ContractSize, row.ContractSize), cmp.Or(t.SpreadMargin, row.SpreadMargin)
	t.SeriesMargin, t.Lambda = cmp.Or(t.SeriesMargin, row.SeriesMargin), cmp.Or(t.Lambda, row.Lambda)
	t.VSR, t.RPVE = cmp.Or(t.VSR, row.VSR), cmp.Or(t.RPVE, row.RPVE)
}

func (m *market) surfaceOf(underlying string) *surface.Surface {
	for _, s := range m.Surfaces {
		if name := s.Spec().Underlying; strings.EqualFold(name, underlying) || len(m.Surfaces) == 1 && (name == "" || underlying == "") {
			return s
		}
	}
	return nil
}

// checkUnnamedSurface refuses to value several underlyings on one surface.
func (m *market) checkUnnamedSurface(positions []datasets.Position) error {
	if len(m.Surfaces) != 1 || m.Surfaces[0].Spec().Underlying != "" {
		return nil
	}
	for _, p := range positions {
		if first := positions[0].Underlying; !strings.EqualFold(p.Underlying, first) {
			return fmt.Errorf("the surface names no underlying, and the positions hold both %q and %q; "+
				"calibrate it again with --fill underlying=NAME", first, p.Underlying)
		}
	}
	return nil
}

// settles reports whether a class closes out on the day of the scan.
func (m *market) settles(c class) bool { return c.expiry == m.Date }

// array returns the risk array of one long contract of a position's instrument.
func (m *market) array(p datasets.Position) (*margin.RiskArray, error) {
	i := instrument{classOf(p.Underlying, p.Expiry), p.Type, p.Strike, p.Vol, p.Months}
	if known, ok := m.arrays[i]; ok {
		return known, nil
	}
	if m.settles(i.class) {
		m.note("%s expires on the day of the scan, so it counts as settled: it needs no margin and offsets nothing", i.class)
		m.arrays[i] = &margin.RiskArray{}
		return m.arrays[i], nil
	}
	t, err := m.terms(i.class)
	if err != nil {
		return nil, err
	}
	var array margin.RiskArray
	switch i.kind {
	case datasets.Future:
		array, err = margin.FutureArray(t.FuturesMargin), t.requireFuturesMargin()
	case datasets.CallOption, datasets.PutOption:
		array, err = m.optionArray(i, t)
	case datasets.VarianceFuture:
		array, err = m.varianceArray(i, t)
	default:
		err = fmt.Errorf("the type is %q; use future, call, put or variance", i.kind)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", i.class, err)
	}
	m.arrays[i] = &array
	return &array, nil
}

func (t terms) requireFuturesMargin() error {
	if t.FuturesMargin == 0 {
		return errors.New("the futures margin is missing; give it in money for each contract, or as a move with the forward")
	}
	return positive("futures margin", t.FuturesMargin)
}

func (m *market) optionArray(i instrument, t terms) (margin.RiskArray, error) {
	if err := cmp.Or(positive("strike", i.strike), positive("forward", t.Forward), t.requireFuturesMargin()); err != nil {
		return margin.RiskArray{}, err
	}
	vol := cmp.Or(i.vol, t.Vol)
	var smile func(moneyness float64) (float64, error)
	if vol == 0 && t.surface != nil {
		var err error
		if vol, err = t.surface.Vol(t.t, i.strike/t.Forward); err != nil {
			return margin.RiskArray{}, err
		}
		if t.surface.Extrapolated(t.t, i.strike/t.Forward) {
			m.note("%s: some vols are extrapolated beyond the fitted strikes or expiries", i.class)
		}
		if m.Sticky == surface.StickyDelta {
			smile = func(moneyness float64) (float64, error) { return t.surface.Vol(t.t, moneyness) }
		}
	}
	switch {
	case vol == 0:
		return margin.RiskArray{}, errors.New("the vol is missing; give one, or a surface of this underlying")
	case t.VSR == 0:
		m.note("%s has no VSR, so its margins do not cover a move in vol", i.class)
	case vol < t.VSR:
		m.note("%s: the VSR is more than some vols, which are scanned down to zero only", i.class)
	}
	scan := margin.Scan{
		FuturesMargin: t.FuturesMargin, ContractSize: t.ContractSize, VSR: t.VSR, RPVE: t.RPVE,
		Horizon: m.Calendar.Next(m.Date).YearsSince(m.Date),
	}
	return scan.Option(option(i.kind, t.Forward, i.strike, t.t), vol, smile)
}

func option(kind datasets.PositionType, forward, strike, t float64) black.Option {
	o := black.Option{Type: black.Call, Forward: forward, Strike: strike, T: t}
	if kind == datasets.PutOption {
		o.Type = black.Put
	}
	return o
}

func (m *market) varianceArray(i instrument, t terms) (margin.RiskArray, error) {
	if err := cmp.Or(positive("variance future's life in months", float64(i.months)), positive("lambda", t.Lambda)); err != nil {
		return margin.RiskArray{}, err
	}
	contract, err := varfuture.Expiring(i.expiry, i.months, m.Calendar)
	if err != nil {
		return margin.RiskArray{}, err
	}
	age, err := contract.Age(m.Date)
	if err != nil {
		return margin.RiskArray{}, err
	}
	implied := variance.Points * math.Pow(cmp.Or(i.vol, t.Vol), 2)
	if implied == 0 && t.surface != nil {
		if implied, err = fairvariance.To(t.surface, i.expiry, m.Strip); err != nil {
			return margin.RiskArray{}, err
		}
	}
	return margin.VarianceArray(varfuture.Lambdas{t.Lambda}.Margin(m.Future, age, implied)), positive("vol", implied)
}
