package tapefit

import (
	"math"
	"slices"

	"github.com/skewline/skewline/internal/civil"
	"github.com/skewline/skewline/internal/leastsq"
)

// market is the path of the futures, as far as the trades' references show it.
type market struct {
	days     []civil.Date // those with trades, and last the valuation date
	level    []float64    // the log price that all expiries share, on each day
	forwards []float64    // of each expiry on the valuation date
}

// Standard deviations, in log price.
const (
	referenceNoise = 0.002 // of a reference about its day's level
	dailyReturn    = 0.02
	carrySpread    = 0.2  // a year
	basisSpread    = 0.01 // of one expiry about the line of carry, as dividends make it
)

const (
	// intradayRange is the distance from its day's level, in log price, beyond
	// which a reference loses weight, over so many rounds.
	intradayRange, referenceRounds = 0.005, 6
	// strayReference is the distance at which it no longer stands for the close.
	strayReference = 0.03
)

// newMarket fits ln F = level(day) + carry·time + basis(expiry).
func newMarket(in Input, trades []Trade) market {
	m := market{days: []civil.Date{in.Date}}
	for _, trade := range trades {
		m.days = append(m.days, trade.Date)
	}
	slices.Sort(m.days)
	m.days = slices.Compact(m.days)

	basisAt := len(m.days)
	carryAt := basisAt + len(in.Times)
	x, origin := make([]float64, carryAt+1), median(trades, func(t Trade) float64 { return t.Forward })
	noise := slices.Repeat([]float64{referenceNoise}, len(trades))
	evaluate := func(x []float64, sum *leastsq.Sum) {
		gradient := make([]float64, len(x))
		add := func(target, deviation float64, at []int, slopes ...float64) {
			residual := -target
			for i, j := range at {
				residual, gradient[j] = residual+slopes[i]*x[j], slopes[i]/deviation
			}
			sum.Add(residual/deviation, gradient)
			clear(gradient)
		}
		for i, trade := range trades {
			day, _ := slices.BinarySearch(m.days, trade.Date)
			add(math.Log(trade.Forward/origin), noise[i], []int{day, basisAt + trade.Series, carryAt}, 1, 1, in.Times[trade.Series])
		}
		for day := 1; day < len(m.days); day++ {
			add(0, dailyReturn*math.Sqrt(weekdays(m.days[day-1], m.days[day])), []int{day - 1, day}, -1, 1)
		}
		for series := range in.Times {
			add(0, basisSpread, []int{basisAt + series}, 1)
		}
		add(0, carrySpread, []int{carryAt}, 1)
	}
	var solver leastsq.Solver
	for range referenceRounds {
		solver.Solve(leastsq.Problem{Evaluate: evaluate}, x)
		for i, trade := range trades {
			day, _ := slices.BinarySearch(m.days, trade.Date)
			miss := math.Log(trade.Forward/origin) - x[day] - x[basisAt+trade.Series] - x[carryAt]*in.Times[trade.Series]
			noise[i] = referenceNoise * math.Hypot(1, miss/intradayRange)
		}
	}

	m.level = x[:basisAt]
	for series, t := range in.Times {
		m.forwards = append(m.forwards, origin*math.Exp(x[basisAt-1]+x[basisAt+series]+x[carryAt]*t))
	}
	return m
}
