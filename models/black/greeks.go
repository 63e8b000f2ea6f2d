package black

import (
	"math"

	"github.com/skewline/skewline/internal/normal"
)

// Greeks are the derivatives of the premium, per unit of forward, of vol (1 is 100 points) and of years.
// The forward and the discount factor are held fixed unless they are the variable.
type Greeks struct {
	Delta     float64 `json:"delta"`      // in the forward
	Gamma     float64 `json:"gamma"`      // twice in the forward
	Vega      float64 `json:"vega"`       // in vol
	Theta     float64 `json:"theta"`      // in the passage of time, so negative
	Vanna     float64 `json:"vanna"`      // in the forward and vol
	Volga     float64 `json:"volga"`      // twice in vol
	DualDelta float64 `json:"dual_delta"` // in the strike
	DualGamma float64 `json:"dual_gamma"` // twice in the strike
}

// Greeks are the option's sensitivities at the given vol, all NaN where [Option.Price] is. When vol or T
// is zero they are those of the payoff, with half the delta at the strike.
func (o Option) Greeks(vol float64) Greeks {
	if o.Validate() != nil || !(vol >= 0) {
		nan := math.NaN()
		return Greeks{nan, nan, nan, nan, nan, nan, nan, nan}
	}
	sign, discount, rootT := float64(o.Type), o.discount(), math.Sqrt(o.T)
	totalVol := vol * rootT
	if totalVol == 0 {
		var delta float64
		if o.intrinsic() > 0 {
			delta = sign * discount
		} else if o.Forward == o.Strike {
			delta = sign * discount / 2
		}
		return Greeks{Delta: delta, DualDelta: 0 - delta}
	}
	d1 := totalVol/2 - o.logMoneyness()/totalVol
	d2 := d1 - totalVol
	density := discount * normal.PDF(d1)
	vega := o.Forward * density * rootT
	return Greeks{
		Delta:     sign * discount * normal.CDF(sign*d1),
		Gamma:     density / (o.Forward * totalVol),
		Vega:      vega,
		Theta:     -vega * vol / (2 * o.T),
		Vanna:     -density * d2 / vol,
		Volga:     vega * d1 * d2 / vol,
		DualDelta: -sign * discount * normal.CDF(sign*d2),
		DualGamma: discount * normal.PDF(d2) / (o.Strike * totalVol),
	}
}
