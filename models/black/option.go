// Package black prices European options on a forward with Black's 1976 formula, and inverts it.
//
// [Option] works in money and years. The functions beside it work on the out-of-the-money option per unit
// of forward, undiscounted, in log-moneyness k = ln(strike/forward) and total vol = vol·√t; fitters use
// those. [OTMPrices] and [TotalVols] take whole slices and use AVX2 where the processor has it.
package black

import (
	"fmt"
	"math"
)

// Type tells a call from a put. Its value is the sign of the payoff's slope in the underlying.
type Type int

// The two option types. The zero Type is neither.
const (
	Call Type = 1
	Put  Type = -1
)

// String returns "call" or "put".
func (t Type) String() string {
	switch t {
	case Call:
		return "call"
	case Put:
		return "put"
	}
	return fmt.Sprintf("Type(%d)", int(t))
}

// Option is a European option on a forward or future.
type Option struct {
	Type    Type
	Forward float64
	Strike  float64
	// T is the time to expiry in years.
	T float64
	// Discount is today's value of one unit paid with the payoff. Zero means 1, as for a futures-style
	// option, whose premium is margined instead of paid up front.
	Discount float64
}

// Validate says what, if anything, keeps the option from having a price.
func (o Option) Validate() error {
	switch {
	case o.Type != Call && o.Type != Put:
		return fmt.Errorf("the option's type is %v; it must be a call or a put", o.Type)
	case !positive(o.Forward):
		return fmt.Errorf("the forward is %v; it must be a positive number", o.Forward)
	case !positive(o.Strike):
		return fmt.Errorf("the strike is %v; it must be a positive number", o.Strike)
	case o.T != 0 && !positive(o.T):
		return fmt.Errorf("the time to expiry is %v years; the expiry must not be in the past", o.T)
	case !positive(o.discount()):
		return fmt.Errorf("the discount factor is %v; it must be a positive number", o.Discount)
	}
	return nil
}

// Price is the premium at the given vol: the discounted intrinsic value when vol or T is zero, and NaN
// for a negative vol or an option that fails [Option.Validate].
func (o Option) Price(vol float64) float64 {
	if o.Validate() != nil || vol < 0 {
		return math.NaN()
	}
	timeValue := o.Forward * OTMPrice(o.logMoneyness(), vol*math.Sqrt(o.T))
	return o.discount() * (o.intrinsic() + timeValue)
}

func (o Option) discount() float64 {
	if o.Discount == 0 {
		return 1
	}
	return o.Discount
}

// intrinsic is the undiscounted payoff at the forward.
func (o Option) intrinsic() float64 { return max(float64(o.Type)*(o.Forward-o.Strike), 0) }

// logMoneyness keeps its relative accuracy next to the money, where rounding the ratio would cost a
// short-dated option several digits.
func (o Option) logMoneyness() float64 {
	if o.Strike < o.Forward/2 {
		return math.Log(o.Strike / o.Forward)
	}
	return math.Log1p((o.Strike - o.Forward) / o.Forward)
}

func positive(x float64) bool { return x > 0 && x <= math.MaxFloat64 }
