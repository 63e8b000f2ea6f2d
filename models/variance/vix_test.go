package variance_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/skewline/skewline/internal/testenv"
	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/variance"
)

// flatChain quotes a month's options on a forward of 100.2 at a vol of 30%, with no spread.
func flatChain(low, high, step float64) variance.Chain {
	chain := variance.Chain{T: variance.VIXHorizon, Rate: 0.05}
	for strike := low; strike <= high; strike += step {
		o := black.Option{Type: black.Call, Forward: 100.2, Strike: strike, T: chain.T, Discount: math.Exp(-0.05 * chain.T)}
		chain.Calls = append(chain.Calls, variance.Quote{Strike: strike, Bid: o.Price(0.3), Ask: o.Price(0.3)})
		o.Type = black.Put
		chain.Puts = append(chain.Puts, variance.Quote{Strike: strike, Bid: o.Price(0.3), Ask: o.Price(0.3)})
	}
	return chain
}

func TestCompleteChainGivesItsVariance(t *testing.T) {
	term := testenv.Must(flatChain(60, 160, 0.25).Variance())
	testenv.Near(t, "variance", term.Variance, 0.09, 2e-5)
	testenv.Near(t, "forward", term.Forward, 100.2, 1e-10)
	testenv.Near(t, "doubt", term.MissingBelow+term.MissingAbove+term.GapError, 0, 2e-5)
}

func TestWhatTheStrikesMissIsEstimated(t *testing.T) {
	cut := testenv.Must(flatChain(97, 103, 0.0625).Variance())
	testenv.Near(t, "variance with its tails", cut.Variance+cut.MissingBelow+cut.MissingAbove, 0.09, 5e-4)
	coarse := testenv.Must(flatChain(60, 160, 10).Variance())
	testenv.Near(t, "variance less its gap error", coarse.Variance-coarse.GapError, 0.09, 5e-4)
}

func TestWingStopsOnlyAtTwoZeroBidsInARow(t *testing.T) {
	chain := flatChain(70, 130, 1)
	for i, bid := range []float64{0.06, 0, 0.04, 0, 0.02, 0, 0, 0.01} {
		chain.Puts[15-i].Bid, chain.Puts[15-i].Ask = bid, 0.1
	}
	if got := testenv.Must(chain.Variance()).Strikes[:4]; !slices.Equal(got, []float64{81, 83, 85, 86}) {
		t.Errorf("the lowest strikes are %v", got)
	}
}

func TestCrossedQuotesAreCountedAndPassedOver(t *testing.T) {
	chain := flatChain(70, 130, 1)
	chain.Puts[20].Ask, chain.Puts[21].Ask = 0, 0.001
	if term := testenv.Must(chain.Variance()); term.Unusable != 2 || len(term.Strikes) != 59 {
		t.Errorf("%d unusable and %d used", term.Unusable, len(term.Strikes))
	}
}

func TestChainsThatCannotGiveAVariance(t *testing.T) {
	noCalls, twice := flatChain(70, 130, 1), flatChain(70, 130, 1)
	noCalls.Calls = nil
	twice.Puts = append(twice.Puts, variance.Quote{Strike: 90, Bid: 1, Ask: 2})
	for want, chain := range map[string]variance.Chain{
		"no forward": noCalls, "two different quotes": twice, "below the forward": flatChain(105, 130, 1), "0 calls above": flatChain(70, 100, 1),
	} {
		if _, err := chain.Variance(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestIndexIsNeverExtrapolatedBelowZero(t *testing.T) {
	testenv.Near(t, "index", variance.Index(variance.VIXHorizon, 0.2, 0.01, 0.21, 0.25), 10, 1e-12)
}
