package hedge_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/hedge"
)

// The worked example of Kotzé's course notes, §2.4. Its printed cash figures
// do not solve its own equations; these do.
func Example() {
	book := hedge.Risk{Value: -2734, Delta: -562, Gamma: -74.7}
	share := hedge.Risk{Value: 50, Delta: 1}
	option := hedge.Risk{Value: 1.1466, Delta: 0.2965, Gamma: 0.0529}

	s, err := hedge.Neutralise(book, []hedge.Risk{share, option}, hedge.Delta)
	fmt.Printf("%.2f %.2f %v\n", s.Quantities, s.Cash, err)
	s, err = hedge.Neutralise(book, []hedge.Risk{share, option}, hedge.Delta, hedge.Gamma)
	fmt.Printf("%.2f %.2f %v\n", s.Quantities, s.Cash, err)
	// Output:
	// [562.00 0.00] -25366.00 <nil>
	// [143.31 1412.10] -6050.75 <nil>
}

func TestHedgedBookIsNeutralAndSelfFinancing(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	draw := func() hedge.Risk {
		return hedge.Risk{Value: random.NormFloat64(), Delta: random.NormFloat64(),
			Gamma: 1e-6 * random.NormFloat64(), Vega: 1e4 * random.NormFloat64()}
	}
	for range 300 {
		book, instruments := draw(), []hedge.Risk{draw(), draw(), draw(), draw()}
		s, err := hedge.Neutralise(book, instruments, hedge.Delta, hedge.Gamma, hedge.Vega)
		if err != nil {
			t.Fatal(err)
		}
		for i, r := range instruments {
			q := s.Quantities[i]
			book = hedge.Risk{Value: book.Value + q*r.Value, Delta: book.Delta + q*r.Delta,
				Gamma: book.Gamma + q*r.Gamma, Vega: book.Vega + q*r.Vega}
		}
		if left := math.Abs(book.Value+s.Cash) + math.Abs(book.Delta) + 1e6*math.Abs(book.Gamma) + 1e-4*math.Abs(book.Vega); left > 1e-9 {
			t.Fatalf("left with %+v and cash %g", book, s.Cash)
		}
	}
}

func TestImpossibleHedgesSayWhy(t *testing.T) {
	book, share := hedge.Risk{Delta: 5, Gamma: 1, Vega: 90}, hedge.Risk{Delta: 1}
	near, sameExpiry, far := hedge.Risk{Delta: 0.5, Gamma: 0.04, Vega: 20}, hedge.Risk{Delta: 0.2, Gamma: 0.02, Vega: 10},
		hedge.Risk{Delta: 0.5, Gamma: 0.02, Vega: 40}
	for want, instruments := range map[string][]hedge.Risk{
		"gamma of 1, and none": {share},
		"different expiry":     {share, near, sameExpiry},
		"takes 3 instruments":  {near, far},
	} {
		_, err := hedge.Neutralise(book, instruments, hedge.Delta, hedge.Gamma, hedge.Vega)
		if !errors.Is(err, hedge.ErrImpossible) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	// One option is enough for a book with gamma and vega in its ratio.
	s, err := hedge.Neutralise(sameExpiry, []hedge.Risk{share, near}, hedge.Delta, hedge.Gamma, hedge.Vega)
	if err != nil || math.Abs(s.Quantities[0]-0.05)+math.Abs(s.Quantities[1]+0.5) > 1e-12 {
		t.Errorf("got %+v, %v", s, err)
	}
}

// For S², the slope between two prices is their sum.
func TestImpact(t *testing.T) {
	delta, gamma, err := hedge.Impact(func(spot float64) (float64, error) { return spot * spot, nil }, 50, 0.04)
	if err != nil || math.Abs(delta-100) > 1e-10 || math.Abs(gamma-2*50*0.04) > 1e-10 {
		t.Errorf("got %g, %g, %v", delta, gamma, err)
	}
}

// The tables of JSE notice A085: strike 1440, vol 32%, 15 days.
func TestDeltaTrades(t *testing.T) {
	for _, c := range []struct {
		side           black.Type
		future         float64
		delta, printed float64
		futures        [5]int // that the seller of 1, 10, 27, 100 and 1000 options buys
	}{
		{black.Call, 1700, 0.995, 0.995, [5]int{0, 9, 26, 100, 995}},
		{black.Call, 1437, 0.500, 0.500, [5]int{0, 5, 13, 50, 500}},
		{black.Call, 1371, 0.234, 0.226, [5]int{0, 2, 6, 23, 226}}, // the printed delta is a slip
		{black.Put, 1508.8, -0.226, -0.226, [5]int{0, -2, -6, -23, -226}},
		{black.Put, 1437, -0.500, -0.500, [5]int{0, -5, -13, -50, -500}},
		{black.Put, 1373.8, -0.756, -0.756, [5]int{0, -7, -20, -76, -756}},
	} {
		delta := black.Option{Type: c.side, Forward: c.future, Strike: 1440, T: 15.0 / 365}.Greeks(0.32).Delta
		if math.Abs(delta-c.delta) > 0.0005 {
			t.Errorf("%v at %g: delta %g, want %g", c.side, c.future, delta, c.delta)
		}
		if c.printed != c.delta {
			delta = c.printed
		}
		for i, options := range []int{1, 10, 27, 100, 1000} {
			for _, side := range []int{1, -1} {
				if got, err := hedge.Allocate(-side*options, delta, 100); err != nil || got != side*c.futures[i] {
					t.Errorf("%d at delta %g: got %d, %v; want %d", -side*options, delta, got, err, side*c.futures[i])
				}
			}
		}
	}
}
