package fx

import (
	"errors"
	"fmt"
	"math"

	"github.com/skewline/skewline/internal/normal"
	"github.com/skewline/skewline/internal/solve"
	"github.com/skewline/skewline/models/black"
)

// DeltaConvention is the way a market states a delta. The zero value is SpotDelta.
type DeltaConvention string

// The delta conventions, each with a call's delta. The adjusted ones subtract the premium from the hedge,
// for pairs such as USDJPY and USDZAR whose premium is paid in the foreign currency.
const (
	SpotDelta            DeltaConvention = "spot"             // foreign discount · N(d₁)
	ForwardDelta         DeltaConvention = "forward"          // N(d₁)
	AdjustedSpotDelta    DeltaConvention = "spot-adjusted"    // foreign discount · strike/forward · N(d₂)
	AdjustedForwardDelta DeltaConvention = "forward-adjusted" // strike/forward · N(d₂)
)

// ATMConvention is the way a market chooses its at-the-money strike. The zero value is DeltaNeutral.
type ATMConvention string

// The at-the-money conventions.
const (
	DeltaNeutral ATMConvention = "delta-neutral" // the straddle has no delta
	ATMForward   ATMConvention = "forward"
	ATMSpot      ATMConvention = "spot"
)

// ErrNoStrike is wrapped by the error for a delta that no strike has.
var ErrNoStrike = errors.New("no strike has that delta")

// farthest is a distance in standard deviations at which a delta is below 1e-280.
const farthest = 36

// deltaRule is a convention at one expiry.
type deltaRule struct {
	adjusted bool
	discount float64
}

func (f Forward) rule(convention DeltaConvention, vol float64) (deltaRule, error) {
	switch {
	case !positive(f.Price) || !positive(f.DomesticDiscount) || !positive(f.ForeignDiscount):
		return deltaRule{}, fmt.Errorf("the forward %v and the discount factors %v and %v must all be positive",
			f.Price, f.DomesticDiscount, f.ForeignDiscount)
	case !positive(f.T) || !positive(vol):
		return deltaRule{}, fmt.Errorf("the vol is %v and the time to expiry %v years; a delta needs both positive",
			vol, f.T)
	}
	switch convention {
	case SpotDelta, "":
		return deltaRule{false, f.ForeignDiscount}, nil
	case ForwardDelta:
		return deltaRule{false, 1}, nil
	case AdjustedSpotDelta:
		return deltaRule{true, f.ForeignDiscount}, nil
	case AdjustedForwardDelta:
		return deltaRule{true, 1}, nil
	}
	return deltaRule{}, fmt.Errorf("the delta convention %q is unknown; use %s, %s, %s or %s",
		string(convention), SpotDelta, ForwardDelta, AdjustedSpotDelta, AdjustedForwardDelta)
}

// size is the absolute delta at log-moneyness k and total vol s, of a call for sign 1 and a put for −1.
func (r deltaRule) size(sign, k, s float64) float64 {
	if r.adjusted {
		return r.discount * math.Exp(k) * normal.CDF(sign*(-k/s-s/2))
	}
	return r.discount * normal.CDF(sign*(-k/s+s/2))
}

// Delta is the option's delta under a convention: positive for a call and negative for a put.
func (f Forward) Delta(convention DeltaConvention, kind black.Type, strike, vol float64) (float64, error) {
	rule, err := f.rule(convention, vol)
	if err == nil {
		err = f.Option(kind, strike).Validate()
	}
	if err != nil {
		return math.NaN(), err
	}
	return float64(kind) * rule.size(float64(kind), math.Log(strike/f.Price), vol*math.Sqrt(f.T)), nil
}

// Strike is the strike of the call with a positive delta, or of the put with a negative one. An adjusted
// call delta rises and then falls with the strike; of its two strikes this is the higher, as is the
// market's custom. A delta out of reach gets an error that wraps [ErrNoStrike] and states the limit.
func (f Forward) Strike(convention DeltaConvention, delta, vol float64) (float64, error) {
	rule, err := f.rule(convention, vol)
	if err != nil {
		return math.NaN(), err
	}
	if delta == 0 || !finite(delta) {
		return math.NaN(), fmt.Errorf("%w: %v; a call's is above zero and a put's below", ErrNoStrike, delta)
	}
	sign, size, s := math.Copysign(1, delta), math.Abs(delta), vol*math.Sqrt(f.T)
	// From the innermost log-moneyness outwards, the size falls from its limit to zero.
	innermost, limit := math.Log1p(2*size/rule.discount)+s*s, math.Inf(1)
	if !rule.adjusted {
		limit = rule.discount
	} else if sign > 0 {
		innermost = adjustedPeak(s)
		limit = rule.size(sign, innermost, s)
	}
	if !(size < limit) {
		return math.NaN(), fmt.Errorf("%w: %v; at a vol of %.4g%% and %.4g years a %v's delta cannot pass %.6g "+
			"under this convention", ErrNoStrike, delta, 100*vol, f.T, black.Type(sign), sign*limit)
	}
	k := s*s/2 - sign*s*normal.InverseCDF(size/rule.discount)
	if rule.adjusted {
		k, err = solve.Root(func(k float64) float64 { return rule.size(sign, k, s) - size }, innermost, sign*s*(farthest+s))
		if err != nil {
			return math.NaN(), fmt.Errorf("%w: %v is too small to tell from zero", ErrNoStrike, delta)
		}
	}
	return f.Price * math.Exp(k), nil
}

// adjustedPeak is the log-moneyness of the greatest adjusted call delta, where s·N(d₂) = φ(d₂).
func adjustedPeak(s float64) float64 {
	d2, _ := solve.Root(func(d2 float64) float64 { return s*normal.Mills(-d2) - 1 }, -s-1, farthest)
	return -s * (d2 + s/2)
}

// smileStrike is [Forward.Strike] where the vol depends on the strike. Of several strikes with the delta
// it finds the one farthest out of the money.
func (f Forward) smileStrike(convention DeltaConvention, delta float64, vol func(strike float64) float64) (float64, error) {
	rule, err := f.rule(convention, vol(f.Price))
	if err != nil {
		return math.NaN(), err
	}
	sign, rootT := math.Copysign(1, delta), math.Sqrt(f.T)
	excess := func(k float64) float64 { return rule.size(sign, k, vol(f.Price*math.Exp(k))*rootT) - math.Abs(delta) }
	const stepsPerDeviation = 8
	step := sign * vol(f.Price) * rootT / stepsPerDeviation
	for i := farthest * stepsPerDeviation; i > -farthest*stepsPerDeviation; i-- {
		if inner := float64(i-1) * step; excess(inner) > 0 {
			if k, err := solve.Root(excess, inner, inner+step); err == nil {
				return f.Price * math.Exp(k), nil
			}
			break
		}
	}
	return math.NaN(), fmt.Errorf("%w: %v, on this smile at %.4g years", ErrNoStrike, delta, f.T)
}

// ATMStrike is the at-the-money strike. Only the delta-neutral one depends on the deltas' convention.
func (f Forward) ATMStrike(atm ATMConvention, deltas DeltaConvention, vol float64) (float64, error) {
	rule, err := f.rule(deltas, vol)
	if err != nil {
		return math.NaN(), err
	}
	switch atm {
	case DeltaNeutral, "":
		if rule.adjusted {
			return f.Price * math.Exp(-vol*vol*f.T/2), nil
		}
		return f.Price * math.Exp(vol*vol*f.T/2), nil
	case ATMForward:
		return f.Price, nil
	case ATMSpot:
		return f.Price * f.DomesticDiscount / f.ForeignDiscount, nil
	}
	return math.NaN(), fmt.Errorf("the at-the-money convention %q is unknown; use %s, %s or %s",
		string(atm), DeltaNeutral, ATMForward, ATMSpot)
}
