// Package american prices options that can be exercised at any time, on an underlying with lognormal
// returns, a continuous yield and cash dividends, and inverts that price.
//
// Cash dividends are escrowed: the vol is that of the spot less their value, so it is also the Black vol
// of the European option. A yield in their place gives the right forward, but undervalues a call that is in
// the money shortly before an ex-date.
package american

import (
	"cmp"
	"fmt"
	"math"

	"github.com/skewline/skewline/models/black"
)

// Option is an American option. Its rates are continuously compounded. For an option on a future whose
// premium is paid up front, Spot is the futures price and Yield equals Rate.
type Option struct {
	Type   black.Type
	Spot   float64
	Strike float64
	T      float64 // years to expiry
	Rate   float64 // of interest
	Yield  float64 // borrow and any dividends not listed, or the foreign interest rate
	// Dividends are in rising order of T. Those after expiry have no effect.
	Dividends []Dividend
}

// European is the same option without the right to exercise early.
func (o Option) European() black.Option {
	return black.Option{
		Type:     o.Type,
		Forward:  (o.Spot - o.Escrow()) * math.Exp((o.Rate-o.Yield)*o.T),
		Strike:   o.Strike,
		T:        o.T,
		Discount: math.Exp(-o.Rate * o.T),
	}
}

// Price is the premium at the given vol: the European one plus the value of early exercise, integrated
// along the exercise boundary as Andersen, Lake and Offengenden do. Where negative rates split that
// boundary in two, or the carry swamps the vol, it falls back on the slower binomial tree. With cash
// dividends the value of early exercise comes from a trinomial tree.
func (o Option) Price(vol float64) (float64, error) {
	if err := o.validate(vol); err != nil {
		return math.NaN(), err
	}
	return o.price(vol), nil
}

func (o Option) price(vol float64) float64 {
	p := o.asPut()
	switch {
	case len(o.due()) > 0:
		return o.withDividends(vol, latticeSteps)
	case vol == 0 || o.T == 0:
		return p.valueWithoutVol()
	case p.Rate <= 0 && p.Yield >= p.Rate:
		return o.European().Price(vol)
	case p.Rate < 0 || math.Abs(p.Rate-p.Yield)*math.Sqrt(o.T) > steepestCarry*vol:
		return max(2*p.tree(vol, 2*fallbackSteps)-p.tree(vol, fallbackSteps), p.valueWithoutVol())
	}
	return p.integrate(vol)
}

const (
	// steepestCarry is the drift to expiry, in standard deviations, that the boundary's quadrature resolves.
	steepestCarry = 2
	fallbackSteps = 400
)

// asPut is the put of the same value: a call is a put with spot and strike, and rate and yield, swapped.
func (o Option) asPut() Option {
	if o.Type == black.Put {
		return o
	}
	return Option{Type: black.Put, Spot: o.Strike, Strike: o.Spot, T: o.T, Rate: o.Yield, Yield: o.Rate}
}

// valueWithoutVol is a put's value when the best time to exercise is known today.
func (o Option) valueWithoutVol() float64 {
	at := func(t float64) float64 { return o.Strike*math.Exp(-o.Rate*t) - o.Spot*math.Exp(-o.Yield*t) }
	value := max(0, at(0), at(o.T))
	if turn := math.Log(o.Yield*o.Spot/(o.Rate*o.Strike)) / (o.Yield - o.Rate); turn > 0 && turn < o.T {
		value = max(value, at(turn))
	}
	return value
}

func (o Option) validate(vol float64) error {
	switch {
	case !(o.Spot > 0) || math.IsInf(o.Spot, 0):
		return fmt.Errorf("the spot is %v; it must be a positive number", o.Spot)
	case !(vol >= 0) || math.IsInf(vol, 0):
		return fmt.Errorf("the vol is %v; it must be a number from zero up", vol)
	case math.IsNaN(o.Rate-o.Yield) || math.IsInf(o.Rate-o.Yield, 0):
		return fmt.Errorf("the rate is %v and the yield %v; both must be finite numbers", o.Rate, o.Yield)
	}
	return cmp.Or(o.validateDividends(), o.European().Validate())
}
