package exotic

import (
	"cmp"
	"errors"
	"math"
)

// Touch pays one unit of cash if the underlying reaches Lower or Upper before
// expiry, or with Never if it reaches neither. A level of zero is absent, so it
// covers one-touch, no-touch and their doubles. A spot price at or beyond a
// level has reached it.
type Touch struct {
	Lower, Upper, T float64
	Never           bool
	AtHit           bool    // pay on the touch, not at expiry
	Interval        float64 // as in [Barrier]
}

func (t Touch) check() error {
	if t.Never && t.AtHit {
		return errors.New("a no-touch can pay only at expiry")
	}
	return cmp.Or(checkBounds(t.Lower, t.Upper), checkInterval(t.Interval, t.T))
}

func (t Touch) expiry() float64  { return t.T }
func (t Touch) dates() []float64 { return watchDates(0, t.T, t.Interval) }

func (t Touch) formula(m Market) (float64, error) {
	level := max(t.Lower, t.Upper)
	if t.Lower > 0 && t.Upper > 0 {
		level = math.Sqrt(t.Lower * t.Upper)
	}
	f := flatten(m, t.T, level)
	d, x, alive := newDiffusion(f), math.Log(f.Spot), newBand(t.Lower, t.Upper)
	if alive.contains(x) {
		alive = alive.widened(f.Vol, t.Interval)
	}
	if t.AtHit {
		return d.paidOnExit(x, t.T, alive), nil
	}
	return f.Discount(t.T) * t.chanceOfPaying(d.survival(x, t.T, alive)), nil
}

func (t Touch) chanceOfPaying(survival float64) float64 {
	if t.Never {
		return survival
	}
	return 1 - survival
}

func (t Touch) payoff(g *grid) func(*path) float64 {
	w, alive := g.watch(0, t.T, t.Interval), newBand(t.Lower, t.Upper)
	return func(p *path) float64 {
		survival, onExit := w.follow(p, alive)
		if t.AtHit {
			return onExit
		}
		return g.finalDiscount() * t.chanceOfPaying(survival)
	}
}
