package history

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/parallel"
	"github.com/skewline/skewline/surface"
)

// CompareOptions choose the models, and the quotes on which they are scored.
// Each model is fitted to all of a day's screened quotes, with that day's settings.
type CompareOptions struct {
	// Models defaults to dfw0, which is one flat vol, dvf, sabr, svi, essvi and convex.
	Models []calibrate.Model `json:"models"`
	// MinT is the least time to expiry that is scored, in years. The default is 7 days.
	MinT float64 `json:"min_t"`
	// Reach is how far from the money a scored strike may lie, in ATM standard
	// deviations. The default is 3.
	Reach float64 `json:"reach"`
	// Progress, if set, hears of each day done, one call at a time.
	Progress func(Progress) `json:"-"`
}

// Errors are root mean square misses of the market's mid vols. All but Today
// score a surface on the next session's quotes of the same expiries.
type Errors struct {
	Today float64 `json:"today" unit:"points"`
	// StickyStrike has each strike keep its vol.
	StickyStrike float64 `json:"sticky_strike" unit:"points"`
	// StickyDelta has each moneyness keep its vol, so the smile moves with the forward.
	StickyDelta float64 `json:"sticky_delta" unit:"points"`
	// FloatingSkew is StickyDelta shifted to each expiry's ATM vol on the next
	// day. It tests the smile's shape alone.
	FloatingSkew float64 `json:"floating_skew" unit:"points"`
}

// DayErrors are one model's errors on one day. The predictions are NaN where
// the history lacks the next session.
type DayErrors struct {
	Model calibrate.Model `json:"model"`
	Date  datasets.Date   `json:"date"`
	Errors
	Inside   float64 `json:"inside" unit:"percent"`
	Breaches int     `json:"breaches"`
	Failure  string  `json:"failure"`
}

// ModelScore holds the means of a model's daily errors.
type ModelScore struct {
	Model calibrate.Model `json:"model"`
	Errors
	StrikeWins    float64 `json:"strike_wins" unit:"percent"` // share of the days on which sticky strike beat sticky delta; a tie is half
	Inside        float64 `json:"inside" unit:"percent"`      // of all the two-sided quotes, scored or not
	ArbitrageDays int     `json:"arbitrage_days"`
	Days          int     `json:"days"`
	Predictions   int     `json:"predictions"`
	Failed        int     `json:"failed"`
}

// Comparison sets models side by side over a history.
type Comparison struct {
	Underlying string         `json:"underlying"`
	Models     []ModelScore   `json:"models"`
	Stability  []Stability    `json:"stability"`
	Daily      []DayErrors    `json:"daily"`
	Settings   CompareOptions `json:"settings"` // with the defaults filled in
	Notes      []string       `json:"notes"`
}

// Validate returns an error for a setting that no history could make right.
func (o CompareOptions) Validate() error {
	for i, model := range o.Models {
		if err := (calibrate.Options{Model: model}).Validate(); err != nil {
			return err
		}
		if slices.Contains(o.Models[:i], model) {
			return fmt.Errorf("the model %s is named twice", model)
		}
	}
	if !(o.MinT >= 0 && o.Reach >= 0) || math.IsInf(o.MinT+o.Reach, 1) {
		return fmt.Errorf("the least time to expiry, %g years, and the reach, %g, must be positive", o.MinT, o.Reach)
	}
	return nil
}

// trial is one model on one day.
type trial struct {
	DayErrors
	parameters []calibrate.Parameter
}

// Compare fits each model to each day, and scores it on that day and the next.
func (s Series) Compare(ctx context.Context, options CompareOptions) (*Comparison, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	if len(s.Days) == 0 {
		return nil, fmt.Errorf("%s has no fitted days", s.Underlying)
	}
	if len(options.Models) == 0 {
		options.Models = []calibrate.Model{calibrate.DFW0, calibrate.DVF, calibrate.SABR, calibrate.SVI, calibrate.ESSVI, calibrate.Convex}
	}
	options.MinT, options.Reach = cmp.Or(options.MinT, 7.0/365), cmp.Or(options.Reach, 3)
	trials := make([][]trial, len(s.Days))
	err := stage(ctx, options.Progress, "comparing", len(s.Days), func(i int) (err error) {
		trials[i], err = s.try(ctx, i, options)
		return err
	})
	if err != nil {
		return nil, err
	}
	c := &Comparison{Underlying: s.Underlying, Settings: options}
	for m := range options.Models {
		column := make([]trial, len(trials))
		for i := range trials {
			column[i] = trials[i][m]
			c.Daily = append(c.Daily, column[i].DayErrors)
		}
		c.summarise(column)
		c.Stability = append(c.Stability, s.stability(column, options.MinT)...)
	}
	if !slices.ContainsFunc(c.Models, func(m ModelScore) bool { return m.Predictions > 0 }) {
		c.Notes = append(c.Notes, "no day is followed by the next session with quotes to score, so nothing is predicted")
	}
	return c, nil
}

func (s Series) try(ctx context.Context, i int, options CompareOptions) ([]trial, error) {
	today, err := s.Run(s.Days[i].Date)
	if err != nil {
		return nil, err
	}
	same, next := targets(today, today, options), []target(nil)
	if i+1 < len(s.Days) && s.follows(i+1) {
		tomorrow, err := s.Run(s.Days[i+1].Date)
		if err != nil {
			return nil, err
		}
		next = targets(today, tomorrow, options)
	}
	quotes, settings := screened(today), today.Settings
	settings.KeepOutliers, settings.Rows = true, calibrate.AsQuotes
	trials := make([]trial, len(options.Models))
	err = parallel.For(ctx, len(trials), func(m int) error {
		settings, none := settings, math.NaN()
		settings.Model = options.Models[m]
		t := &trials[m]
		t.DayErrors = DayErrors{Model: settings.Model, Date: today.Date, Errors: Errors{none, none, none, none}, Inside: none}
		result, err := calibrate.Surface(ctx, quotes, settings)
		if err == nil {
			t.Errors, err = score(result.Surface, same, next)
			t.Inside, t.Breaches, t.parameters = result.Quality().Inside, len(result.Audit.Breaches), result.Parameters
		}
		if err != nil {
			t.Failure = err.Error()
		}
		return ctx.Err()
	})
	return trials, err
}

// passed reports whether a row got through screening, whatever the dataset's
// own model then made of it.
func passed(r *calibrate.Result, q calibrate.Quote) bool {
	return q.Date == r.Date && (q.Used || q.Status == calibrate.Arbitrage || q.Status == calibrate.ExpiryNotFitted)
}

// screened returns a day's screened vols as input for another fit.
func screened(r *calibrate.Result) datasets.Quotes {
	given := func(x float64) float64 {
		if math.IsNaN(x) {
			return 0
		}
		return x
	}
	var quotes datasets.Quotes
	for _, q := range r.Quotes {
		if passed(r, q) {
			quotes.Rows = append(quotes.Rows, datasets.Quote{
				Date: q.Date, Root: q.Root, Expiry: q.Expiry, T: q.T, Strike: q.Strike, Exercise: datasets.European,
				Vol: q.Vol, BidVol: given(q.BidVol), AskVol: given(q.AskVol),
				Forward: q.Forward, Discount: given(q.Discount), Contracts: given(q.Contracts),
			})
		}
	}
	return quotes
}

// target is a market vol, and where it lies on the fitted day's surface.
type target struct {
	vol, atmVol float64 // on the day it was quoted
	t           float64
	sameStrike  float64 // its strike over the fitted day's forward
	moneyness   float64 // and over its own
}

// targets returns the scored quotes of one day as seen from another. Expiries
// that the fitted day did not list are left out.
func targets(fitted, quoted *calibrate.Result, options CompareOptions) []target {
	var list []target
	for _, slice := range quoted.Slices {
		t := slice.T + quoted.Date.YearsSince(fitted.Date)
		if !slice.Expiry.IsZero() {
			i := slices.IndexFunc(fitted.Slices, func(s calibrate.Slice) bool { return s.Expiry == slice.Expiry && s.Root == slice.Root })
			if i < 0 {
				continue
			}
			t = fitted.Slices[i].T
		}
		forward, reach := fitted.Surface.Forward(t), options.Reach*slice.ATMVol*math.Sqrt(slice.T)
		for _, q := range quoted.Quotes {
			if q.T == slice.T && q.T >= options.MinT && passed(quoted, q) && math.Abs(math.Log(q.Moneyness)) <= reach {
				list = append(list, target{q.Vol, slice.ATMVol, t, q.Strike / forward, q.Moneyness})
			}
		}
	}
	return list
}

func score(s *surface.Surface, same, next []target) (Errors, error) {
	var failure error
	vol := func(t, moneyness float64) float64 {
		v, err := s.Vol(t, moneyness)
		failure = cmp.Or(failure, err)
		return v
	}
	var today, strike, delta, floating, atmVol, atmT float64
	for _, q := range same {
		today += square(vol(q.t, q.moneyness) - q.vol)
	}
	for _, q := range next {
		if q.t != atmT {
			atmVol, atmT = vol(q.t, 1), q.t
		}
		miss := vol(q.t, q.moneyness) - q.vol
		strike += square(vol(q.t, q.sameStrike) - q.vol)
		delta += square(miss)
		floating += square(miss - atmVol + q.atmVol)
	}
	n := float64(len(next)) // with none, 0/0 gives NaN
	return Errors{math.Sqrt(today / float64(len(same))), math.Sqrt(strike / n), math.Sqrt(delta / n), math.Sqrt(floating / n)}, failure
}

func square(x float64) float64 { return x * x }

// mean is that of the values added which are not NaN.
type mean struct{ sum, n float64 }

func (m *mean) add(x float64) {
	if !math.IsNaN(x) {
		m.sum, m.n = m.sum+x, m.n+1
	}
}

func (m mean) value() float64 { return m.sum / m.n }

func (c *Comparison) summarise(trials []trial) {
	total := ModelScore{Model: trials[0].Model}
	var today, strike, delta, floating, inside mean
	wins := 0.0
	for _, t := range trials {
		if t.Failure != "" {
			if total.Failed++; total.Failed == 1 {
				c.Notes = append(c.Notes, fmt.Sprintf("%s is scored without the days on which it failed, the first being %s: %s", t.Model, t.Date, t.Failure))
			}
			continue
		}
		today.add(t.Today)
		strike.add(t.StickyStrike)
		delta.add(t.StickyDelta)
		floating.add(t.FloatingSkew)
		inside.add(t.Inside)
		if lead := t.StickyDelta - t.StickyStrike; math.Abs(lead) < stillVol {
			wins += 0.5
		} else if lead > 0 {
			wins++
		}
		total.ArbitrageDays += min(t.Breaches, 1)
	}
	total.Errors = Errors{today.value(), strike.value(), delta.value(), floating.value()}
	total.Inside, total.StrikeWins = inside.value(), wins/strike.n
	total.Days, total.Predictions = len(trials)-total.Failed, int(strike.n)
	c.Models = append(c.Models, total)
}
