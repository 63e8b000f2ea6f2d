package backtest

import (
	"math"
	"slices"

	"github.com/skewline/skewline/calibrate/internal/series"
	"github.com/skewline/skewline/datasets"
)

// riseDays is the span, about a month, over which a margin's rise is measured.
const riseDays = 20

// A Score is how one method fared. Margins and shortfalls are log returns,
// which are close to shares of the price.
//
// Holding periods longer than a day overlap. The counts take in all of them,
// and the p-values and the light only those that follow one another.
type Score struct {
	Method Method `json:"method"`
	// The settings; those that the method does not use are NaN.
	Window   int     `json:"window"`
	Multiple float64 `json:"multiple"`
	Decay    float64 `json:"decay"`
	Floor    float64 `json:"floor" unit:"percent"`

	Breaches int     `json:"breaches"`
	Expected float64 `json:"expected" unit:"money"` // were the promise kept; half on each side
	Rate     float64 `json:"rate" unit:"percent"`
	PerYear  float64 `json:"per_year" unit:"money"`
	Long     int     `json:"long"`  // falls through the band
	Short    int     `json:"short"` // rises through it
	// Kupiec's test of each side against half the promised rate.
	LongKupiec  float64 `json:"long_kupiec_p"`
	ShortKupiec float64 `json:"short_kupiec_p"`
	Coverage

	WorstShortfall float64       `json:"worst_shortfall" unit:"percent"`
	WorstDate      datasets.Date `json:"worst_date"`
	MeanMargin     float64       `json:"mean_margin" unit:"percent"`
	// Procyclicality: the highest margin over the lowest, and the largest rise
	// within 20 days. Both are NaN if the margin was ever zero.
	PeakToTrough float64 `json:"peak_to_trough" unit:"money"`
	LargestRise  float64 `json:"largest_rise" unit:"percent"`
}

func (w walk) score(m Method, o Options, margins []float64) Score {
	s := Score{Method: m, Window: o.Window, Multiple: math.NaN(), Decay: math.NaN(), Floor: math.NaN()}
	switch m {
	case Exchange:
		s.Multiple = o.Multiple
	case EWMA:
		s.Multiple, s.Decay = o.Multiple, o.Decay
	case Filtered:
		s.Decay, s.Floor = o.Decay, o.Floor
	}
	var (
		apart       []bool
		long, short int
	)
	for i, move := range w.moves {
		falls, rises := move < -margins[i], move > margins[i]
		s.Long += oneIf(falls)
		s.Short += oneIf(rises)
		s.MeanMargin += margins[i]
		if shortfall := math.Abs(move) - margins[i]; shortfall > s.WorstShortfall {
			s.WorstShortfall, s.WorstDate = shortfall, w.end(i).Date
		}
		if i%o.Holding == 0 {
			apart, long, short = append(apart, falls || rises), long+oneIf(falls), short+oneIf(rises)
		}
	}
	days, promised := float64(len(w.moves)), 1-o.Confidence
	s.Breaches = s.Long + s.Short
	s.Expected, s.Rate, s.PerYear = promised*days, float64(s.Breaches)/days, series.PerYear(s.Breaches, len(w.moves))
	s.MeanMargin /= days
	oneSide := binomial{len(apart), promised / 2}
	s.Coverage, s.LongKupiec, s.ShortKupiec = coverage(apart, promised), oneSide.pValue(long), oneSide.pValue(short)
	s.PeakToTrough, s.LargestRise = procyclicality(margins)
	return s
}

func procyclicality(margins []float64) (peakToTrough, largestRise float64) {
	trough := slices.Min(margins)
	if trough == 0 {
		return math.NaN(), math.NaN()
	}
	for i, level := range margins {
		largestRise = max(largestRise, level/slices.Min(margins[max(0, i-riseDays):i+1])-1)
	}
	return slices.Max(margins) / trough, largestRise
}
