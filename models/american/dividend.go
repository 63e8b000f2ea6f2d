package american

import (
	"fmt"
	"math"
)

// Dividend is a cash amount that a share loses on its ex-date, T years from today.
type Dividend struct{ T, Amount float64 }

const (
	latticeSteps = 300
	// latticeReach is the lattice's half-width in standard deviations.
	latticeReach = 5
)

// Escrow is today's value of the dividends that go ex by expiry.
func (o Option) Escrow() (value float64) {
	for _, d := range o.due() {
		value += d.Amount * math.Exp(-o.Rate*d.T)
	}
	return value
}

// due returns the dividends that go ex by expiry.
func (o Option) due() []Dividend {
	for i, d := range o.Dividends {
		if d.T > o.T {
			return o.Dividends[:i]
		}
	}
	return o.Dividends
}

func (o Option) validateDividends() error {
	var previous float64
	for _, d := range o.Dividends {
		if !(d.T > 0 && d.T >= previous && d.Amount >= 0) {
			return fmt.Errorf("the dividend of %v in %v years is negative, past or out of order", d.Amount, d.T)
		}
		previous = d.T
	}
	if escrow := o.Escrow(); !(escrow < o.Spot) {
		return fmt.Errorf("the dividends until expiry are worth %.6g, which is not below the spot %.6g; check their units", escrow, o.Spot)
	}
	return nil
}

// withDividends adds to the European's exact value the gap between the two styles on one lattice, in which
// most of the lattice's error cancels.
func (o Option) withDividends(vol float64, steps int) float64 {
	l := newLattice(o, vol, steps)
	due := o.due()
	for i := len(due) - 1; i >= 0; i-- {
		l.rollBack(due[i].T)
		l.escrow += due[i].Amount
		l.exercise() // on the eve of the ex-date
	}
	l.rollBack(0)
	today := len(l.rungs) / 2
	return max(o.European().Price(vol)+l.american[today]-l.european[today], float64(o.Type)*(o.Spot-o.Strike))
}

// A lattice is a trinomial tree of the spot less the escrow. Its rungs are fixed multiples of that price's
// forward, so its steps can differ in length, and one ends on each ex-date.
type lattice struct {
	Option
	risky, spacing, longestStep float64 // today's spot less escrow; between log rungs; in years
	rungs                       []float64

	now, escrow        float64 // the time reached, and the value then of the dividends still to come
	american, european []float64
}

func newLattice(o Option, vol float64, steps int) *lattice {
	l := &lattice{Option: o, risky: o.Spot - o.Escrow(), longestStep: o.T / float64(steps), now: o.T}
	l.spacing = vol * math.Sqrt(3*l.longestStep)
	half := int(latticeReach*math.Sqrt(float64(steps)/3)) + 1
	l.rungs, l.american = make([]float64, 2*half+1), make([]float64, 2*half+1)
	for i := range l.rungs {
		l.rungs[i] = math.Exp(min(l.spacing*float64(i-half), widestTree))
	}
	l.exercise()
	l.european = append(l.european, l.american...)
	return l
}

func (l *lattice) exercise() {
	side := float64(l.Type)
	forward, cash := side*l.risky*math.Exp((l.Rate-l.Yield)*l.now), side*(l.escrow-l.Strike)
	for i, rung := range l.rungs {
		if payoff := forward*rung + cash; payoff > l.american[i] {
			l.american[i] = payoff
		}
	}
}

// rollBack takes even steps back to an earlier time.
func (l *lattice) rollBack(to float64) {
	steps := math.Ceil((l.now - to) / l.longestStep)
	dt := (l.now - to) / steps
	discount := math.Exp(-l.Rate * dt)
	moving := discount * dt / (3 * l.longestStep)
	up := moving / (1 + math.Exp(l.spacing))
	stay, down := discount-moving, moving-up
	for left := steps - 1; left >= 0; left-- {
		for _, values := range [][]float64{l.american, l.european} {
			below, last := values[0], len(values)-1
			for i := 1; i < last; i++ {
				below, values[i] = values[i], down*below+stay*values[i]+up*values[i+1]
			}
			values[0], values[last] = discount*values[0], discount*values[last]
		}
		l.now, l.escrow = to+left*dt, discount*l.escrow
		l.exercise()
	}
}
