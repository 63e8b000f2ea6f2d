package black

import (
	"errors"
	"fmt"
	"math"
)

// The reasons why a price has no implied vol. The errors returned wrap them and add the values.
var (
	ErrAtIntrinsic    = errors.New("at its intrinsic value")
	ErrBelowIntrinsic = errors.New("below its intrinsic value")
	ErrAboveBound     = errors.New("at or above its upper bound")
)

// roundoff is the relative difference within which a price cannot be told from its intrinsic value or bound.
const roundoff = 0x1p-51

// ImpliedVol is the vol at which the option is worth price. It is right to a relative 1e-12 wherever the
// price's own digits determine it that well. A price with no vol gets [ErrAtIntrinsic], [ErrBelowIntrinsic]
// or [ErrAboveBound], and the vol returned with any error is NaN.
func (o Option) ImpliedVol(price float64) (float64, error) {
	if err := o.Validate(); err != nil {
		return math.NaN(), err
	}
	if err := o.checkPrice(price); err != nil {
		return math.NaN(), err
	}
	timeValue := price/o.discount() - o.intrinsic()
	logShare := logRatio(timeValue, min(o.Forward, o.Strike))
	return invert(math.Abs(o.logMoneyness()), logShare) / math.Sqrt(o.T), nil
}

func (o Option) checkPrice(price float64) error {
	bound := o.Forward
	if o.Type == Put {
		bound = o.Strike
	}
	// An intrinsic value carries the rounding of the forward and the strike, not only its own.
	var noise float64
	if o.intrinsic() > 0 {
		noise = roundoff * bound
	}
	refuse := func(reason error, limit float64, advice string) error {
		return fmt.Errorf("the %v's price %.10g is %w %.10g (forward %.10g, strike %.10g); %s",
			o.Type, price, reason, o.discount()*limit, o.Forward, o.Strike, advice)
	}
	switch undiscounted := price / o.discount(); {
	case math.IsNaN(price):
		return fmt.Errorf("the %v's price is not a number", o.Type)
	case undiscounted-o.intrinsic() < -noise:
		return refuse(ErrBelowIntrinsic, o.intrinsic(), "check the forward or the rate")
	case undiscounted-o.intrinsic() <= noise:
		return refuse(ErrAtIntrinsic, o.intrinsic(), "with no time value it implies no vol")
	case undiscounted >= bound*(1-roundoff):
		return refuse(ErrAboveBound, bound, "check the price's units and the contract size")
	case o.T == 0:
		return refuse(ErrAboveBound, o.intrinsic(), "an option at expiry has no time value")
	}
	return nil
}

// TotalVol inverts [OTMPrice]. Its errors are those of [Option.ImpliedVol].
func TotalVol(k, price float64) (float64, error) {
	if s := totalVolOrNaN(k, price); !math.IsNaN(s) {
		return s, nil
	}
	var reason error
	var limit float64
	switch {
	case math.IsNaN(k) || math.IsInf(k, 0) || math.IsNaN(price):
		return math.NaN(), fmt.Errorf("the price %v and the log-moneyness %v must be finite numbers", price, k)
	case price < 0:
		reason = ErrBelowIntrinsic
	case price == 0:
		reason = ErrAtIntrinsic
	default:
		reason, limit = ErrAboveBound, math.Exp(min(k, 0))
	}
	return math.NaN(), fmt.Errorf("the price %.10g per unit of forward is %w %.10g (log-moneyness %.10g)",
		price, reason, limit, k)
}

// TotalVolFromLog inverts [LogOTMPrice], for prices too small to hold in a float64.
func TotalVolFromLog(k, logPrice float64) (float64, error) {
	if logShare := logPrice - min(k, 0); positive(roundoff*min(k, 0)-logShare) && !math.IsInf(k, 0) {
		return invert(math.Abs(k), logShare), nil
	}
	return TotalVol(k, math.Exp(logPrice))
}

// totalVolOrNaN is TotalVol without the cost of saying why there is none.
func totalVolOrNaN(k, price float64) float64 {
	logShare := logRatio(price, 1) - min(k, 0)
	if !positive(-logShare) || math.IsInf(k, 0) || logShare > -roundoff*(1-min(k, 0)) {
		return math.NaN()
	}
	return invert(math.Abs(k), logShare)
}

// logRatio is ln(a/b), also where the ratio is subnormal or underflows.
func logRatio(a, b float64) float64 {
	const smallestNormal = 0x1p-1022
	if ratio := a / b; ratio >= smallestNormal {
		return math.Log(ratio)
	}
	fraction, exponent := math.Frexp(a)
	return math.Log(fraction/b) + float64(exponent)*math.Ln2
}
