package convexfit

import (
	"math"
	"testing"
	"time"

	"github.com/skewline/skewline/calibrate/internal/fit"
)

// chain returns synthetic quotes for expiries from two days to three years.
func chain(expiries, strikes int) fit.Input {
	times := make([]float64, expiries)
	for i := range times {
		times[i] = 2.0 / 365 * math.Pow(550, float64(i)/float64(expiries-1))
	}
	return quoted(ssvi, times, strikes, 0.002)
}

func BenchmarkFit9000Quotes(b *testing.B) {
	input := chain(40, 225)
	b.ReportAllocs()
	for b.Loop() {
		mustFit(b, input)
	}
}

// BenchmarkTenTimesTheQuotes reports the time for 90,000 quotes over that for
// 9,000, taking the best run of each.
func BenchmarkTenTimesTheQuotes(b *testing.B) {
	for name, large := range map[string]fit.Input{"strikes": chain(40, 2250), "expiries": chain(400, 225)} {
		b.Run(name, func(b *testing.B) {
			inputs, best := [2]fit.Input{chain(40, 225), large}, [2]time.Duration{math.MaxInt64, math.MaxInt64}
			for b.Loop() {
				for i, input := range inputs {
					start := time.Now()
					mustFit(b, input)
					best[i] = min(best[i], time.Since(start))
				}
			}
			b.ReportMetric(float64(best[1])/float64(best[0]), "ratio")
		})
	}
}
