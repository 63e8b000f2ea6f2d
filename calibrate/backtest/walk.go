package backtest

import (
	"fmt"
	"math"

	"github.com/skewline/skewline/calibrate/internal/series"
	"github.com/skewline/skewline/datasets"
)

// A walk is the holding periods under test. Period i starts at close first+i,
// by when returns[:first+i] are known.
type walk struct {
	closes         []datasets.Close
	returns        []float64
	first, holding int
	moves          []float64 // each period's log return
}

func newWalk(closes datasets.Closes, o Options) (walk, error) {
	returns, err := series.Returns(closes)
	if err != nil {
		return walk{}, err
	}
	if len(returns)-o.Holding < o.Window {
		return walk{}, fmt.Errorf("%s has %d returns: too few to set a margin from a window of %d and then hold it for %d more; "+
			"give a longer history or a shorter --window", series.Name(closes), len(returns), o.Window, o.Holding)
	}
	w := walk{closes: closes.Rows, returns: returns, first: o.Window, holding: o.Holding}
	w.moves = make([]float64, len(returns)-o.Window-o.Holding+1)
	for i := range w.moves {
		w.moves[i] = math.Log(w.end(i).Price / w.closes[w.first+i].Price)
	}
	return w, nil
}

// end returns the close that ends period i.
func (w walk) end(i int) datasets.Close { return w.closes[w.first+i+w.holding] }

// from returns the walk without its first n periods.
func (w walk) from(n int) walk {
	w.first, w.moves = w.first+n, w.moves[n:]
	return w
}

// margins returns the margin in force as each period starts.
func (w walk) margins(m Method, o Options) []float64 {
	margins := scaled(m.limits(w.returns, o)[w.first:][:len(w.moves)], math.Sqrt(float64(w.holding)))
	if o.Reset == Monthly {
		for i := 1; i < len(margins); i++ {
			if sameMonth(w.closes[w.first+i].Date, w.closes[w.first+i+1].Date) {
				margins[i] = margins[i-1]
			}
		}
	}
	return margins
}

func sameMonth(a, b datasets.Date) bool {
	return b.DaysSince(a) == b.Time().Day()-a.Time().Day()
}

func (w walk) notes(o Options) []string {
	notes := series.Doubts(w.closes)
	if tailRank(o.Window, o.Confidence) == 0 {
		notes = append(notes, fmt.Sprintf("a window of %d returns is too short for a quantile of %.6g%%: the historical and filtered "+
			"methods use its largest move, which covers %.4g%%", o.Window, 100*o.Confidence, 100*float64(o.Window)/float64(o.Window+1)))
	}
	if o.Holding > 1 {
		notes = append(notes, fmt.Sprintf("the %d-day periods overlap: the counts take in all of them, and the tests one in %d", o.Holding, o.Holding))
	}
	return notes
}
