package calibrate_test

import (
	"math"
	"testing"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/black"
)

// The synthetic market of these tests: a spot of 100, a rate of 5% and a
// dividend yield of 2%, with vols from a surface SVI.
var valuationDay = datasets.NewDate(2024, 3, 1)

func trueForward(t float64) float64  { return 100 * math.Exp(0.03*t) }
func trueDiscount(t float64) float64 { return math.Exp(-0.05 * t) }

func trueVol(t, moneyness float64) float64 {
	const rho = -0.5
	theta := 0.04 * t
	x := 0.8 / math.Sqrt(theta) * math.Log(moneyness)
	return math.Sqrt(theta / 2 * (1 + rho*x + math.Hypot(x+rho, math.Sqrt(1-rho*rho))) / t)
}

// syntheticChain quotes a call and a put, halfSpread either side of the true
// price, at each whole strike from 80 to 120.
func syntheticChain(halfSpread float64, days ...int) datasets.Quotes {
	var quotes datasets.Quotes
	for _, n := range days {
		t := float64(n) / 365
		for strike := 80.0; strike <= 120; strike++ {
			for i, side := range []black.Type{black.Call, black.Put} {
				option := black.Option{Type: side, Forward: trueForward(t), Strike: strike, T: t, Discount: trueDiscount(t)}
				price := option.Price(trueVol(t, strike/option.Forward))
				quotes.Rows = append(quotes.Rows, datasets.Quote{
					Row: len(quotes.Rows) + 2, Date: valuationDay, Expiry: valuationDay.AddDays(n), Strike: strike,
					Type: []datasets.OptionType{datasets.Call, datasets.Put}[i], Bid: max(price-halfSpread, 0), Ask: price + halfSpread,
				})
			}
		}
	}
	return quotes
}

// quoteAt returns the index of an option of the first expiry in a synthetic chain.
func quoteAt(strike float64, side datasets.OptionType) int {
	i := 2 * int(strike-80)
	if side == datasets.Put {
		i++
	}
	return i
}

func mustCalibrate(t *testing.T, quotes datasets.Quotes, options calibrate.Options) *calibrate.Result {
	t.Helper()
	result, err := calibrate.Surface(t.Context(), quotes, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}
