package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/parallel"
	"github.com/skewline/skewline/models/histskew"
)

const (
	defaultCloses = 2500
	// closesStrikes is how many vols are read off each expiry's distribution.
	closesStrikes = 25
	// closesTail is the chance left beyond the outermost of them, where history is thin.
	closesTail = 0.01
	// steadyPeriods is how many horizons a history must span to need no warning.
	steadyPeriods = 30
	// staleCloses is the age in days from which the last close is worth a note.
	staleCloses = 7
)

var defaultClosesDays = []int{30, 61, 91, 182}

// ClosesOptions steer FromCloses.
type ClosesOptions struct {
	// Options give the Date (by default that of the last close), the Underlying, the
	// Rate and DividendYield that make the forwards (by default zero), and the Model.
	Options
	// Expiries default to those of 1, 2, 3 and 6 months that the history can bear.
	Expiries []datasets.Date
	// Window is how many of the latest returns to use; the default is 2500.
	Window int
	// ATMVol, unless zero, scales each expiry's smile to this vol at the money.
	ATMVol float64
}

// Validate returns an error for a setting that no input could make right.
func (o ClosesOptions) Validate() error {
	if o.Window < 0 {
		return fmt.Errorf("the window is %d returns; it must be positive", o.Window)
	}
	if !within(o.ATMVol, 0, math.MaxFloat64) {
		return fmt.Errorf("the ATM vol is %g; it must be positive", o.ATMVol)
	}
	return o.Options.Validate()
}

// FromCloses makes a surface for an underlying that has no options. It reads vols
// off the risk-neutralised historical distribution of each expiry (see package
// histskew), and fits them as Surface does. They are the Quotes of the result.
func FromCloses(ctx context.Context, closes datasets.Closes, options ClosesOptions) (*Result, error) {
	h, err := newClosesHistory(closes, options)
	if err != nil {
		return nil, err
	}
	expiries := slices.Compact(slices.Sorted(slices.Values(options.Expiries)))
	if len(expiries) == 0 {
		for _, days := range defaultClosesDays {
			expiries = append(expiries, h.Date.AddDays(days))
		}
	}
	rows, failures := make([][]datasets.Quote, len(expiries)), make([]error, len(expiries))
	err = parallel.For(ctx, len(expiries), func(i int) error {
		if rows[i], failures[i] = h.quotes(expiries[i]); failures[i] != nil {
			failures[i] = fmt.Errorf("%s has no skew: %w", expiries[i], failures[i])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	quotes := datasets.Quotes{Rows: slices.Concat(rows...)}
	if len(quotes.Rows) == 0 {
		return nil, errors.Join(failures...)
	}
	quotes.Sources, quotes.Synthetic, quotes.Notes = closes.Sources, closes.Synthetic, h.notes(closes, expiries, failures)
	h.Rows, h.KeepOutliers = AsQuotes, true
	return Surface(ctx, quotes, h.Options)
}

// closesHistory is the window of closes, with the options' defaults filled in.
type closesHistory struct {
	ClosesOptions
	first, last datasets.Date
	prices      []float64
}

func newClosesHistory(closes datasets.Closes, o ClosesOptions) (closesHistory, error) {
	if err := o.Validate(); err != nil {
		return closesHistory{}, err
	}
	rows := closes.Rows
	if !o.Date.IsZero() {
		rows = rows[:sort.Search(len(rows), func(i int) bool { return rows[i].Date > o.Date })]
	}
	if len(rows) < 2 {
		return closesHistory{}, fmt.Errorf("%d of the %d closes are on or before the valuation date; a skew needs hundreds", len(rows), len(closes.Rows))
	}
	rows = rows[max(len(rows)-1-cmp.Or(o.Window, defaultCloses), 0):]
	h := closesHistory{ClosesOptions: o, first: rows[0].Date, last: rows[len(rows)-1].Date}
	for _, row := range rows {
		h.prices = append(h.prices, row.Price)
	}
	h.Date, h.Spot = cmp.Or(h.Date, h.last), cmp.Or(h.Spot, h.prices[len(rows)-1])
	return h, nil
}

// quotes reads one expiry's vols off its distribution. The horizon is the whole
// number of closes nearest to the expiry, at the history's own count of closes a year.
func (h closesHistory) quotes(expiry datasets.Date) ([]datasets.Quote, error) {
	t := expiry.YearsSince(h.Date)
	if t <= 0 {
		return nil, fmt.Errorf("it is not after the valuation date %s", h.Date)
	}
	spacing := h.last.YearsSince(h.first) / float64(len(h.prices)-1)
	steps := max(math.Round(t/spacing), 1)
	horizon, carry := steps*spacing, h.rate(t)-h.DividendYield
	distribution, err := histskew.New(h.prices, int(steps), math.Exp(carry*horizon))
	if err != nil {
		return nil, err
	}
	// Log-strikes and vols take one factor, which keeps the smile's shape
	// in standard deviations.
	scale := 1.0
	if h.ATMVol > 0 {
		scale = h.ATMVol / math.Sqrt(distribution.TotalVariance(0)/horizon)
	}
	low, high := min(distribution.Quantile(closesTail), 0), max(distribution.Quantile(1-closesTail), 0)
	step, forward := (high-low)/(closesStrikes-1), h.Spot*math.Exp(carry*t)
	rows := make([]datasets.Quote, closesStrikes)
	for i := range rows {
		k := step * (math.Round(low/step) + float64(i))
		rows[i] = datasets.Quote{
			Row: i + 1, Date: h.Date, Underlying: h.Underlying, Expiry: expiry, Spot: h.Spot, Forward: forward,
			Strike: forward * math.Exp(k*scale*math.Sqrt(t/horizon)),
			Vol:    scale * math.Sqrt(distribution.TotalVariance(k)/horizon),
		}
	}
	return rows, nil
}

func (h closesHistory) rate(t float64) float64 {
	switch {
	case h.Rate != nil:
		return *h.Rate
	case h.ZeroCurve != nil:
		return -math.Log(h.ZeroCurve.Discount(t)) / t
	}
	return 0
}

func (h closesHistory) notes(closes datasets.Closes, expiries []datasets.Date, failures []error) []string {
	notes := append(slices.Clone(closes.Notes), fmt.Sprintf("no option was quoted: the vols come from the risk-neutralised distribution of "+
		"%d closes from %s to %s, and hold no premium for risk", len(h.prices), h.first, h.last))
	if len(closes.Skipped) > 0 {
		notes = append(notes, fmt.Sprintf("rows of closes set aside: %d; row %d: %s", len(closes.Skipped), closes.Skipped[0].Row, closes.Skipped[0].Reason))
	}
	if age := h.Date.DaysSince(h.last); age > staleCloses {
		notes = append(notes, fmt.Sprintf("the last close is %d days older than the valuation date", age))
	}
	if h.ATMVol > 0 {
		notes = append(notes, fmt.Sprintf("each smile was scaled to an ATM vol of %.2f%%", 100*h.ATMVol))
	}
	if h.Rate == nil && h.ZeroCurve == nil {
		notes = append(notes, "no rate was given, so the forwards take it as zero")
	}
	for i, expiry := range expiries {
		if failures[i] != nil {
			notes = append(notes, failures[i].Error())
		} else if periods := h.last.DaysSince(h.first) / expiry.DaysSince(h.Date); periods < steadyPeriods {
			notes = append(notes, fmt.Sprintf("%s rests on only %d separate periods, so chance alone can move its vol by %.0f%% of itself, and its skew by more",
				expiry, periods, 100/math.Sqrt(2*float64(periods))))
		}
	}
	return notes
}
