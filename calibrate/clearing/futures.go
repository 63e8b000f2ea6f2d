// Package clearing applies the margin rules of package margin to market records:
// a future's margin from its closes, the scanned margin of a file of accounts,
// and the daily cash flows of a futures-style position.
package clearing

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/skewline/skewline/calibrate/internal/series"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/money"
	"github.com/skewline/skewline/models/margin"
)

// defaultRounding is the step of the exchange's published margins, in rand.
const defaultRounding = 5

// furthestFuture is the ratio of a future to the spot that carry can hardly explain.
const furthestFuture = 2

// FuturesOptions are the settings of a futures margin. The zero value is the
// JSE's rule on the last close, for a contract of one unit.
type FuturesOptions struct {
	Date         datasets.Date // later closes are not used
	Multiple     float64       // default 3.5
	Window       int           // default 2000 returns
	ContractSize float64
	Spot         float64                   // default the close
	Futures      map[datasets.Date]float64 // each expiry's price
	Rounding     float64                   // the step of each expiry's margin; default 5
	// SpreadRate times an expiry's margin is its spread margin. With three-month
	// JIBAR that gives Yield-X's published figures, though no paper states the rule.
	SpreadRate float64
}

// An ExpiryMargin is the margin on one future, rounded for publication.
type ExpiryMargin struct {
	Expiry       datasets.Date `json:"expiry"`
	Future       float64       `json:"future"`
	Unrounded    float64       `json:"unrounded"`
	Margin       float64       `json:"margin"`
	SpreadMargin float64       `json:"spread_margin"`
}

// A FuturesMargin is the initial margin on one contract. Its breaches are
// in-sample: they are among the returns that set it.
type FuturesMargin struct {
	From    datasets.Date `json:"from"`
	Date    datasets.Date `json:"date"`
	Returns int           `json:"returns"`

	Stdev        float64 `json:"stdev" unit:"percent"`
	Multiple     float64 `json:"multiple"`
	Move         float64 `json:"move" unit:"percent"`
	Spot         float64 `json:"spot"`
	ContractSize float64 `json:"contract_size"`
	Margin       float64 `json:"margin"` // at the spot, not rounded

	BreachesBelow   int     `json:"breaches_below"`
	BreachesAbove   int     `json:"breaches_above"`
	BreachesPerYear float64 `json:"breaches_per_year"`

	Expiries []ExpiryMargin `json:"expiries"`
	Notes    []string       `json:"notes"`
}

// Futures sets a margin from the latest window of closes. With fewer returns
// than the window it uses those there are, and says so in Notes.
func Futures(closes datasets.Closes, o FuturesOptions) (FuturesMargin, error) {
	returns, err := series.Returns(closes)
	if err != nil {
		return FuturesMargin{}, err
	}
	window, end := cmp.Or(o.Window, margin.DefaultWindow), len(returns)
	for end > 0 && !o.Date.IsZero() && closes.Rows[end].Date > o.Date {
		end--
	}
	if window < 2 {
		return FuturesMargin{}, fmt.Errorf("the window is %d; it must be 2 returns or more", window)
	}
	if end < 2 {
		return FuturesMargin{}, fmt.Errorf("%s has %d returns up to %s; a margin needs at least 2, and the rule %d",
			series.Name(closes), end, cmp.Or(o.Date.String(), "its end"), window)
	}
	start := max(0, end-window)
	returns, last := returns[start:end], closes.Rows[end]
	deviation := margin.Deviation(returns)
	if deviation == 0 {
		return FuturesMargin{}, fmt.Errorf("%s never moves from %s to %s, so it gives no margin", series.Name(closes), closes.Rows[start].Date, last.Date)
	}
	asked := o.Date
	o.Date, o.Spot = last.Date, cmp.Or(o.Spot, last.Price)
	m, err := FuturesFromDeviation(deviation, o)
	if err != nil {
		return FuturesMargin{}, err
	}
	m.From, m.Returns = closes.Rows[start].Date, len(returns)
	m.BreachesBelow, m.BreachesAbove = margin.Band{Deviation: deviation, Multiple: m.Multiple}.Breaches(returns)
	m.BreachesPerYear = series.PerYear(m.BreachesBelow+m.BreachesAbove, m.Returns)
	if m.Returns < window {
		m.Notes = append(m.Notes, fmt.Sprintf("the history is too short: the margin rests on %d returns where the rule asks for %d", m.Returns, window))
	}
	if asked > last.Date {
		m.Notes = append(m.Notes, fmt.Sprintf("there is no close on %s; the last before it is on %s", asked, last.Date))
	}
	m.Notes = append(m.Notes, series.Doubts(closes.Rows[start:end+1])...)
	return m, nil
}

// FuturesFromDeviation sets a margin from a known deviation of daily log
// returns. The options must give the Spot.
func FuturesFromDeviation(deviation float64, o FuturesOptions) (FuturesMargin, error) {
	band := margin.Band{Deviation: deviation, Multiple: cmp.Or(o.Multiple, margin.DefaultMultiple)}
	size, step := cmp.Or(o.ContractSize, 1), cmp.Or(o.Rounding, defaultRounding)
	if err := cmp.Or(positive("deviation", deviation), positive("multiple", band.Multiple), positive("spot", o.Spot),
		positive("contract size", size), positive("rounding", step), positive("spread rate", cmp.Or(o.SpreadRate, 1))); err != nil {
		return FuturesMargin{}, err
	}
	m := FuturesMargin{
		Date: o.Date, Stdev: deviation, Multiple: band.Multiple, Move: band.Move(), Spot: o.Spot, ContractSize: size,
		Margin: band.Margin(o.Spot, size), BreachesPerYear: math.NaN(),
	}
	for _, expiry := range slices.Sorted(maps.Keys(o.Futures)) {
		e := ExpiryMargin{Expiry: expiry, Future: o.Futures[expiry], SpreadMargin: math.NaN()}
		if err := positive(fmt.Sprintf("%s future", expiry), e.Future); err != nil {
			return FuturesMargin{}, err
		}
		if expiry < o.Date {
			return FuturesMargin{}, fmt.Errorf("the %s future expired before the margin's date %s; give an earlier --date", expiry, o.Date)
		}
		if max(e.Future/o.Spot, o.Spot/e.Future) > furthestFuture && len(m.Notes) == 0 {
			m.Notes = append(m.Notes, fmt.Sprintf("the %s future at %.6g is far from the spot of %.6g; check that both are of one underlying", expiry, e.Future, o.Spot))
		}
		e.Unrounded = band.Margin(e.Future, size)
		if e.Margin = money.Round(e.Unrounded, step); e.Margin == 0 {
			return FuturesMargin{}, fmt.Errorf("the %s margin of %.4g rounds to nothing in steps of %g; give the contract size or a finer rounding",
				expiry, e.Unrounded, step)
		}
		if o.SpreadRate > 0 {
			e.SpreadMargin = money.Round(e.Margin*o.SpreadRate, step)
		}
		m.Expiries = append(m.Expiries, e)
	}
	return m, nil
}

// positive returns an error unless value is positive and finite.
func positive(name string, value float64) error {
	switch {
	case value == 0:
		return fmt.Errorf("the %s is missing", name)
	case !(value > 0) || math.IsInf(value, 0):
		return fmt.Errorf("the %s is %g; it must be a positive number", name, value)
	}
	return nil
}
