package exotic

import (
	"cmp"
	"math"

	"github.com/skewline/skewline/internal/normal"
	"github.com/skewline/skewline/models/black"
)

// Lookback pays on the best price seen. With a Strike, a call pays on the
// highest price and a put on the lowest. With none, a call buys at the lowest
// and a put sells at the highest.
type Lookback struct {
	Type      black.Type
	Strike, T float64
	Low, High float64 // the extremes before today; zero if there are none
	Interval  float64 // as in [Barrier]
}

func (l Lookback) check() error {
	return cmp.Or(checkType(l.Type), notNegative("strike", l.Strike), notNegative("low so far", l.Low),
		notNegative("high so far", l.High), checkInterval(l.Interval, l.T))
}

func (l Lookback) expiry() float64  { return l.T }
func (l Lookback) dates() []float64 { return watchDates(0, l.T, l.Interval) }

// record returns Call if the highest price matters and Put if the lowest, and
// the price that the future must beat to add to the payoff.
func (l Lookback) record(spot float64) (black.Type, float64) {
	if (l.Type == black.Call) == (l.Strike > 0) {
		return black.Call, max(spot, l.High, l.Strike)
	}
	return black.Put, min(spot, cmp.Or(l.Low, spot), cmp.Or(l.Strike, spot))
}

// pay is linear in the extreme and the final price, so it serves for their means too.
func (l Lookback) pay(extreme, final float64) float64 {
	if l.Strike > 0 {
		return sign(l.Type) * (extreme - l.Strike)
	}
	return sign(l.Type) * (final - extreme)
}

func (l Lookback) formula(m Market) (float64, error) {
	f := flatten(m, l.T, cmp.Or(l.Strike, m.Forward(0)))
	side, record := l.record(f.Spot)
	// An extreme taken at intervals falls short of the continuous one by the mean overshoot.
	shift := math.Exp(sign(side) * overshoot * f.Vol * math.Sqrt(l.Interval))
	extreme := record + sign(side)*meanExcess(f, side, record*shift, l.T)/shift
	return f.Discount(l.T) * l.pay(extreme, f.Forward(l.T)), nil
}

// noCarry is the carry, in total vols, below which meanExcess takes its limit:
// there the general form loses more to cancellation than the limit ignores.
const noCarry = 1e-8

// meanExcess is the mean amount by which the highest price (side Call) or the
// lowest (Put) passes a level that lies on that side of spot.
func meanExcess(f Flat, side black.Type, level, t float64) float64 {
	phi, totalVol, carry := sign(side), f.Vol*math.Sqrt(t), (f.Rate-f.Yield)*t
	d1 := math.Log(f.Forward(t)/level)/totalVol + totalVol/2
	vanilla := blackValue(side, f.Forward(t), level, totalVol*totalVol)
	if math.Abs(carry) < noCarry*totalVol {
		return vanilla + f.Spot*totalVol*(normal.PDF(d1)+phi*d1*normal.CDF(phi*d1))
	}
	power := 2 * carry / (totalVol * totalVol)
	reflected := math.Exp(power*math.Log(level/f.Spot) + logNormalMass(math.Inf(-1), phi*(d1-power*totalVol)))
	return vanilla + phi*f.Spot/power*(math.Exp(carry)*normal.CDF(phi*d1)-reflected)
}

func (l Lookback) payoff(g *grid) func(*path) float64 {
	w := g.watch(0, l.T, l.Interval)
	side, record := l.record(math.Exp(g.logForward[0]))
	logRecord := math.Log(record)
	return func(p *path) float64 {
		return g.finalDiscount() * max(l.pay(math.Exp(w.extreme(p, sign(side), logRecord)), p.final()), 0)
	}
}
