package backtest

import (
	"context"
	"math"
	"slices"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/parallel"
)

// shortestSweptWindow keeps the sweep from windows too short to mean anything.
const shortestSweptWindow = 20

// sweep scores each method as one setting at a time varies, all on the same days.
func (w walk) sweep(ctx context.Context, base Options) ([]Score, error) {
	type trial struct {
		method  Method
		options Options
	}
	var trials []trial
	vary := func(m Method, set func(o *Options, value float64), values ...float64) {
		for _, value := range values {
			t := trial{m, base}
			if set(&t.options, value); !slices.Contains(trials, t) {
				trials = append(trials, t)
			}
		}
	}
	multiple := func(o *Options, value float64) { o.Multiple = value }
	window := func(o *Options, share float64) {
		o.Window = max(int(share*float64(base.Window)), min(shortestSweptWindow, base.Window))
	}
	vary(Exchange, multiple, 3, 3.5, 4, 5, 6, 8)
	vary(Exchange, window, 0.125, 0.25, 0.5)
	vary(Historical, window, 0.125, 0.25, 0.5, 1)
	vary(EWMA, multiple, 3, 3.5, 4, 5, 6, 8)
	vary(EWMA, func(o *Options, value float64) { o.Decay = value }, 0.9, 0.97, 0.99)
	vary(Filtered, func(o *Options, value float64) { o.Floor = value }, 0.25, 0.5, 0.75, 1)

	scores := make([]Score, len(trials))
	return scores, parallel.For(ctx, len(trials), func(i int) error {
		m, o := trials[i].method, trials[i].options
		scores[i] = w.score(m, o, w.margins(m, o))
		return nil
	})
}

// A Multiple is the number of deviations that kept the promise over the first
// half of the days, and how it fared over the second.
type Multiple struct {
	Method   Method        `json:"method"`
	Multiple float64       `json:"multiple" unit:"money"`
	ChosenTo datasets.Date `json:"chosen_to"`

	LaterDays     int     `json:"later_days"`
	LaterBreaches int     `json:"later_breaches"`
	LaterExpected float64 `json:"later_expected" unit:"money"`
	LaterKupiec   float64 `json:"later_kupiec_p"`
	LaterLight    string  `json:"later_light"`

	// Hindsight is the multiple that kept the promise over all the days. Nobody
	// could have known it in time.
	Hindsight float64 `json:"hindsight" unit:"money"`
}

// multiples returns nothing if the days are too few to split.
func (w walk) multiples(o Options) []Multiple {
	half := len(w.moves) / 2
	later := half + o.Holding - 1 // the first period that shares no day with the first half
	if half == 0 || later >= len(w.moves) {
		return nil
	}
	o.Multiple = 1
	var found []Multiple
	for _, m := range []Method{Exchange, EWMA} {
		deviations := w.margins(m, o)
		sizes := make([]float64, len(w.moves))
		for i, move := range w.moves {
			if move != 0 {
				sizes[i] = math.Abs(move) / deviations[i]
			}
		}
		chosen := leastCover(sizes[:half], o.Confidence)
		o := o
		o.Multiple = chosen
		judged := w.from(later)
		s := judged.score(m, o, scaled(deviations[later:], chosen))
		found = append(found, Multiple{
			Method: m, Multiple: chosen, ChosenTo: w.end(half - 1).Date, Hindsight: leastCover(sizes, o.Confidence),
			LaterDays: len(judged.moves), LaterBreaches: s.Breaches, LaterExpected: s.Expected, LaterKupiec: s.Kupiec, LaterLight: s.Light,
		})
	}
	return found
}

// leastCover returns the lowest of values that no more than the promised share exceed.
func leastCover(values []float64, confidence float64) float64 {
	allowed := tailRank(len(values)-1, confidence)
	return slices.Sorted(slices.Values(values))[len(values)-1-allowed]
}
