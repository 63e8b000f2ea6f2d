package volindex

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/variance"
)

const (
	defaultTolerance = 0.05
	// notedDoubt is the doubt from which a note says that strikes are missing.
	notedDoubt = 0.005
)

// VIXOptions are the settings of a VIX. The zero value suits a chain of Cboe's.
type VIXOptions struct {
	// Options pick the day, the underlying and the market, and steer the fit beside
	// the index. Without a Rate, the rates are those of put-call parity.
	calibrate.Options
	Horizon   float64 // in years; default 30 days
	Tolerance float64 // the most Doubt that is not an error; default 5%
	NoSurface bool    // fit no surface
}

// A Term is one of the expiries behind a VIX.
type Term struct {
	Expiry    datasets.Date `json:"expiry"`
	Root      string        `json:"root"`
	T         float64       `json:"t"`
	Rate      float64       `json:"rate" unit:"percent"`
	Forward   float64       `json:"forward"`
	ATMStrike float64       `json:"atm_strike"`
	Strikes   int           `json:"strikes"`
	Lowest    float64       `json:"lowest"`
	Highest   float64       `json:"highest"`
	Variance  float64       `json:"variance" unit:"money"`
	// Missing estimates the variance beyond the strikes, and Gaps the size of the
	// error from their spacing.
	Missing float64 `json:"missing" unit:"money"`
	Gaps    float64 `json:"gaps" unit:"money"`
}

// VIX applies Cboe's method to one day's raw quotes, and fits a surface to the
// same two expiries for comparison.
//
// The method sums whatever strikes it is given, so a chain that was cut short
// makes it read low. VIX estimates that loss, notes it from half a percent of
// the index, and fails beyond the tolerance.
func VIX(ctx context.Context, quotes datasets.Quotes, o VIXOptions) (*Index, error) {
	horizon, none := cmp.Or(o.Horizon, variance.VIXHorizon), math.NaN()
	if !(horizon > 0) {
		return nil, fmt.Errorf("the horizon is %g years; it must be positive", horizon)
	}
	index := &Index{Method: "vix", Days: horizonDays(horizon), Surface: none, ATM: none, Synthetic: quotes.Synthetic}
	quotes, superseded := lastQuotes(quotes)
	expiries, err := index.gather(ctx, quotes, o.Options)
	if err != nil {
		return nil, err
	}
	if superseded > 0 {
		index.Notes = append(index.Notes, fmt.Sprintf("quotes superseded by a later one of the same day: %d", superseded))
	}
	chosen := index.choose(expiries, horizon)
	for _, e := range chosen {
		if err := index.addTerm(e); err != nil {
			return nil, fmt.Errorf("%s: %w", e, err)
		}
	}
	if err := index.interpolate(horizon, cmp.Or(o.Tolerance, defaultTolerance)); err != nil {
		return nil, err
	}
	if !o.NoSurface {
		if err := index.fit(ctx, quotes, chosen, o.Options); err != nil {
			index.Notes = append(index.Notes, "there is no figure from a fitted surface: "+err.Error())
		}
	}
	return index, ctx.Err()
}

func (x *Index) addTerm(e *expiry) error {
	chain, source := e.chain()
	term, err := chain.Variance()
	if err != nil {
		return err
	}
	if source != "" && !slices.Contains(x.Notes, source) {
		x.Notes = append(x.Notes, source)
	}
	if term.Unusable > 0 {
		x.Notes = append(x.Notes, fmt.Sprintf("%s: quotes passed over for a bid with no ask, or above it: %d", e, term.Unusable))
	}
	x.Terms = append(x.Terms, Term{
		Expiry: e.rows[0].Expiry, Root: e.rows[0].Root, T: chain.T, Rate: chain.Rate, Forward: term.Forward, ATMStrike: term.ATMStrike,
		Strikes: len(term.Strikes), Lowest: term.Strikes[0], Highest: term.Strikes[len(term.Strikes)-1],
		Variance: variance.Points * term.Variance,
		Missing:  variance.Points * (term.MissingBelow + term.MissingAbove),
		Gaps:     variance.Points * term.GapError,
	})
	return nil
}

// interpolate sets the value from the terms, and weighs the doubt in it.
func (x *Index) interpolate(horizon, tolerance float64) error {
	near, next := x.Terms[0], x.Terms[len(x.Terms)-1]
	value := func(points func(Term) float64) float64 {
		return variance.Index(horizon, near.T, points(near)/variance.Points, next.T, points(next)/variance.Points)
	}
	x.Value = value(func(t Term) float64 { return t.Variance })
	x.Doubt = 1 - x.Value/value(func(t Term) float64 { return t.Variance + t.Missing + t.Gaps })
	if x.Doubt < min(notedDoubt, tolerance) {
		return nil
	}
	var spans []string
	for _, t := range x.Terms {
		spans = append(spans, fmt.Sprintf("%s has %d strikes with bids, from %.0f%% to %.0f%% of the forward",
			name(t.Expiry, t.T), t.Strikes, 100*t.Lowest/t.Forward, 100*t.Highest/t.Forward))
	}
	problem := fmt.Sprintf("strikes or quotes are missing, so the index may be out by %.1f%% or more: %s", 100*x.Doubt, strings.Join(spans, "; "))
	if x.Doubt > tolerance {
		return fmt.Errorf("%s; get the whole chain, or raise the tolerance to see the figure anyway", problem)
	}
	x.Notes = append(x.Notes, problem)
	return nil
}

// fit adds the figures of a surface fitted to the chosen expiries.
func (x *Index) fit(ctx context.Context, quotes datasets.Quotes, chosen []*expiry, o calibrate.Options) error {
	part := datasets.Quotes{Market: quotes.Market}
	for _, e := range chosen {
		for n, i := range e.places {
			row := quotes.Rows[i]
			row.Discount = e.rows[n].Discount // the whole chain knows the rate better
			part.Rows = append(part.Rows, row)
		}
	}
	o.Rows = calibrate.AsQuotes
	result, err := calibrate.Surface(ctx, part, o)
	if err != nil {
		return err
	}
	fitted := &Index{Days: x.Days}
	if err := fitted.measure(result.Surface, wideStrip); err != nil {
		return err
	}
	x.Surface, x.ATM = fitted.Surface, fitted.ATM
	return nil
}
