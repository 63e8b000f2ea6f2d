package american

import (
	"math"
	"testing"

	"github.com/skewline/skewline/models/black"
)

func TestDividendIdentities(t *testing.T) {
	const vol = 0.3
	plain := Option{Type: black.Put, Spot: 100, Strike: 105, T: 1, Rate: 0.05, Yield: 0.01}
	nothing := plain
	nothing.Dividends = []Dividend{{0.4, 0}, {1, 0}, {1.5, 9}}
	// A call is exercised for certain just before a dividend above its strike.
	stripped := Option{Type: black.Call, Spot: 100, Strike: 40, T: 1, Rate: 0.05, Dividends: []Dividend{{0.3, 50}}}
	// It never is before one that is less than the interest on the strike.
	kept := Option{Type: black.Call, Spot: 100, Strike: 90, T: 1, Rate: 0.05, Dividends: []Dividend{{0.3, 1}}}
	for _, c := range []struct {
		option          Option
		want, tolerance float64
	}{
		{nothing, plain.price(vol), 5e-3},
		{stripped, 100 - 40*math.Exp(-0.05*0.3), 5e-3},
		{kept, kept.European().Price(vol), 1e-4},
	} {
		if got, err := c.option.Price(vol); err != nil || !(math.Abs(got-c.want) < c.tolerance) {
			t.Errorf("%+v is worth %v (%v), want %v", c.option, got, err, c.want)
		}
	}
}

func TestImpossibleDividends(t *testing.T) {
	for _, dividends := range [][]Dividend{{{0, 1}}, {{0.5, -1}}, {{0.5, 1}, {0.2, 1}}, {{0.5, 101}}} {
		o := Option{Type: black.Put, Spot: 100, Strike: 100, T: 1, Dividends: dividends}
		if price, err := o.Price(0.3); err == nil {
			t.Errorf("%v gave the price %v, want an error", dividends, price)
		}
	}
}
