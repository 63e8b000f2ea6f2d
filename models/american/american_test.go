package american

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/skewline/skewline/models/black"
)

func TestAgreesWithQuantLib(t *testing.T) {
	text, err := os.ReadFile("testdata/prices.csv")
	if err != nil {
		t.Fatal(err)
	}
	var worstPrice, worstVol float64
	for _, line := range strings.Fields(string(text))[1:] {
		o := Option{Spot: 100}
		var days, vol, want float64
		if _, err := fmt.Sscanf(line, "%d,%g,%g,%g,%g,%g,%g", &o.Type, &o.Strike, &days, &o.Rate, &o.Yield, &vol, &want); err != nil {
			t.Fatal(err)
		}
		o.T = days / 365
		price, _ := o.Price(vol)
		tree, _ := o.TreePrice(vol, 500)
		if !(math.Abs(price-want) < 5e-4 && math.Abs(tree-want) < 2e-2) {
			t.Errorf("%s: price %v, on the tree %v", line, price, tree)
		}
		worstPrice = max(worstPrice, math.Abs(price-want))
		if want-o.price(0) < 1e-3 {
			continue
		}
		implied, err := o.ImpliedVol(want)
		if worstVol = max(worstVol, math.Abs(implied-vol)); err != nil || !(math.Abs(implied-vol) < 1e-4) {
			t.Errorf("%s: vol %v, %v", line, implied, err)
		}
	}
	t.Logf("worst price error %.2g, worst vol error %.2g points", worstPrice, 100*worstVol)
}

// The draws include negative rates and vols that the carry swamps, where Price changes its method.
func TestPriceProperties(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		o := Option{
			Type: black.Type(1 - 2*r.IntN(2)), Spot: 100, T: 0.003 * math.Pow(1000, r.Float64()),
			Rate: 0.14*r.Float64() - 0.02, Yield: 0.2*r.Float64() - 0.04,
		}
		vol := 0.02 * math.Pow(60, r.Float64())
		o.Strike = 100 * math.Exp(r.NormFloat64()*vol*math.Sqrt(o.T))
		price, err := o.Price(vol)
		if err != nil || price < o.European().Price(vol)-1e-4 || price < float64(o.Type)*(o.Spot-o.Strike) {
			t.Fatalf("%+v at vol %v: price %v (%v) is under a lower bound", o, vol, price, err)
		}
		if tree, _ := o.TreePrice(vol, 800); !(math.Abs(price-tree) < 5e-3+5e-4*price) {
			t.Errorf("%+v at vol %v: price %v, on the tree %v", o, vol, price, tree)
		}
		if price-o.price(0) < 1e-2 {
			continue
		}
		if implied, err := o.ImpliedVol(price); err != nil || !(math.Abs(implied/vol-1) < 1e-4) {
			t.Errorf("%+v at vol %v: implied vol %v, %v", o, vol, implied, err)
		}
	}
}

func TestPriceWithNoVolGetsItsReason(t *testing.T) {
	put := Option{Type: black.Put, Spot: 50, Strike: 100, T: 1, Rate: 0.05}
	for price, reason := range map[float64]error{49: black.ErrBelowIntrinsic, 50: black.ErrAtIntrinsic, 100: black.ErrAboveBound} {
		if vol, err := put.ImpliedVol(price); !errors.Is(err, reason) || !math.IsNaN(vol) {
			t.Errorf("price %v: got %v, %v; want %v", price, vol, err, reason)
		}
	}
	// This is more than the European put can be worth at any vol.
	if vol, err := put.ImpliedVol(96); err != nil || math.Abs(put.price(vol)-96) > 1e-4 {
		t.Errorf("price 96: got %v, %v", vol, err)
	}
}

func TestBadInput(t *testing.T) {
	for text, o := range map[string]Option{
		"spot is 0":   {Type: black.Put, Strike: 1, T: 1},
		"in the past": {Type: black.Put, Spot: 1, Strike: 1, T: -1},
		"rate is NaN": {Type: black.Put, Spot: 1, Strike: 1, T: 1, Rate: math.NaN()},
		"0 steps":     {Type: black.Put, Spot: 1, Strike: 1, T: 1},
	} {
		if _, err := o.TreePrice(0.2, 0); err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got %v, want %q", err, text)
		}
	}
}

func BenchmarkPrice(b *testing.B) {
	put := Option{Type: black.Put, Spot: 100, Strike: 95, T: 0.5, Rate: 0.04, Yield: 0.01}
	for b.Loop() {
		put.price(0.3)
	}
}
