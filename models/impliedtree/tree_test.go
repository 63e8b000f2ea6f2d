package impliedtree_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/skewline/skewline/models/american"
	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/exotic"
	"github.com/skewline/skewline/models/impliedtree"
)

// shifted is the market in which the price plus a constant is lognormal. It
// has a skew that is free of arbitrage near the money, and exact option values.
type shifted struct {
	exotic.Flat
	shift float64
}

func (s shifted) ImpliedVol(t, strike float64) float64 {
	k := math.Log(strike / s.Forward(t))
	value := (1 + s.shift) * black.OTMPrice(math.Log((math.Exp(k)+s.shift)/(1+s.shift)), s.Vol/(1+s.shift)*math.Sqrt(t))
	totalVol, err := black.TotalVol(k, value)
	if err != nil {
		return math.NaN()
	}
	return totalVol / math.Sqrt(t)
}

var flat = exotic.Flat{Spot: 100, Rate: 0.06, Yield: 0.01, Vol: 0.2}

func TestRepricesTheSmile(t *testing.T) {
	for _, market := range []exotic.Market{flat, shifted{flat, 4}, shifted{flat, 40}} {
		for _, steps := range []int{300, 501} {
			tree, err := impliedtree.New(t.Context(), market, 1, steps)
			if err != nil {
				t.Fatal(err)
			}
			for strike := 80.0; strike <= 120; strike += 10 {
				want, err := exotic.Price(exotic.Vanilla{Type: black.Put, Strike: strike, T: 1}, market)
				if got := tree.European(black.Put, strike); err != nil || !(math.Abs(got-want) < 0.02) {
					t.Errorf("%+v, %d steps, strike %g: got %g, want %g (%v)", market, steps, strike, got, want, err)
				}
			}
		}
	}
}

func TestAmericanOnAFlatSmile(t *testing.T) {
	tree, err := impliedtree.New(t.Context(), flat, 1, 200)
	if err != nil {
		t.Fatal(err)
	}
	for strike := 80.0; strike <= 130; strike += 10 {
		option := american.Option{Type: black.Put, Spot: flat.Spot, Strike: strike, T: 1, Rate: flat.Rate, Yield: flat.Yield}
		want, err := option.Price(flat.Vol)
		if got := tree.American(black.Put, strike); err != nil || !(math.Abs(got-want) < 0.02) {
			t.Errorf("strike %g: got %g, want %g (%v)", strike, got, want, err)
		}
	}
}

func TestRefusesAMarketWithoutVol(t *testing.T) {
	if _, err := impliedtree.New(t.Context(), exotic.Flat{Spot: 100}, 1, 10); err == nil {
		t.Error("got a tree")
	}
}

func Example() {
	tree, err := impliedtree.New(context.Background(), exotic.Flat{Spot: 100, Rate: 0.05, Vol: 0.2}, 1, 200)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("European %.1f, American %.1f\n", tree.European(black.Put, 100), tree.American(black.Put, 100))
	// Output: European 5.6, American 6.1
}
