package variance

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/skewline/skewline/models/black"
)

// The JSE's strip, from its SAVI Squared brochure.
const (
	defaultLow  = 0.7
	defaultHigh = 1.3
	defaultStep = 10
)

const (
	mostStrikes = 1_000_000
	// strikeSlack, in steps, keeps a strike that rounding puts just out of range.
	strikeSlack = 1e-9
)

// A Strip is an evenly spaced set of options that replicates variance with the
// weights of Demeterfi, Derman, Kamal and Zou (1999). The zero Strip is the
// JSE's: 70% to 130% of the forward, every 10 index points.
type Strip struct {
	Low, High float64 // the range of moneyness
	// Step is the distance between strikes, which are its multiples. Below a
	// forward of 1000 the default shrinks by powers of ten to stay within 1% of
	// the forward, so that currencies and shares get a usable strip too.
	Step float64
}

// A Holding is one option of a replicating portfolio. Its contribution,
// Weight × Price, is in variance points.
type Holding struct {
	Type         string  `json:"type"` // put or call
	Strike       float64 `json:"strike"`
	Vol          float64 `json:"vol" unit:"percent"`
	Weight       float64 `json:"weight"` // options for a payoff of 1 a variance point
	Price        float64 `json:"price"`  // undiscounted
	Contribution float64 `json:"contribution"`
}

// A Replication is a strip's estimate of fair variance.
type Replication struct {
	Variance float64
	Forward  float64
	Step     float64
	// Adjustment is the part of Variance that is not in Holdings. It allows for
	// puts giving way to calls at a strike below the forward, and is never positive.
	Adjustment float64
	Holdings   []Holding // by strike
}

// Replicate prices the strip that expires at time t.
func (p Strip) Replicate(s Surface, t float64) (Replication, error) {
	forward := s.Forward(t)
	if err := errors.Join(requirePositive("the time to expiry", t), requirePositive("the forward", forward)); err != nil {
		return Replication{}, err
	}
	step := cmp.Or(p.Step, min(defaultStep, math.Pow(10, math.Floor(math.Log10(forward/100)))))
	first, centre, last, err := p.layOut(forward, step)
	if err != nil {
		return Replication{}, err
	}
	boundary := float64(centre) * step
	payoff := func(level float64) float64 { return 2 / t * (level/boundary - 1 - math.Log(level/boundary)) }
	slope := func(i, outward int) float64 {
		return (payoff(float64(i+outward)*step) - payoff(float64(i)*step)) / step
	}
	r := Replication{Forward: forward, Step: step, Adjustment: -payoff(forward)}
	r.Variance = r.Adjustment
	for _, wing := range []struct {
		name              string
		option            black.Type
		from, to, outward int
	}{{"put", black.Put, first, centre, -1}, {"call", black.Call, centre, last, 1}} {
		for i := wing.from; i <= wing.to; i++ {
			strike, weight := float64(i)*step, slope(i, wing.outward)
			if i != centre {
				weight -= slope(i-wing.outward, wing.outward)
			}
			vol, err := s.Vol(t, strike/forward)
			if err != nil {
				return Replication{}, err
			}
			price := black.Option{Type: wing.option, Forward: forward, Strike: strike, T: t}.Price(vol)
			r.Variance += weight * price
			r.Holdings = append(r.Holdings, Holding{wing.name, strike, vol, Points * weight, price, Points * weight * price})
		}
	}
	return r, requirePositive("the strip's variance", r.Variance)
}

// layOut returns the lowest strike, the last one not above the forward, and
// the highest, each as a count of steps.
func (p Strip) layOut(forward, step float64) (first, centre, last int, err error) {
	low, high := cmp.Or(p.Low, defaultLow), cmp.Or(p.High, defaultHigh)
	if !(0 < low && low < 1 && 1 < high) {
		return 0, 0, 0, fmt.Errorf("the strip runs from moneyness %g to %g; it must start between 0 and 1 and end above 1", low, high)
	}
	if err := requirePositive("the strip's step", step); err != nil {
		return 0, 0, 0, err
	}
	steps := forward / step
	if steps*high > mostStrikes {
		return 0, 0, 0, fmt.Errorf("a step of %g up to %g makes over %d strikes; use a wider step", step, forward*high, mostStrikes)
	}
	// The lowest put's weight needs a positive strike one step below it.
	first = max(2, int(math.Ceil(steps*low-strikeSlack)))
	centre, last = int(steps+strikeSlack), int(steps*high+strikeSlack)
	if first >= centre || centre >= last {
		return 0, 0, 0, fmt.Errorf("a step of %g leaves no strike on one side of the forward %g; use a narrower step", step, forward)
	}
	return first, centre, last, nil
}

// A Comparison sets a strip beside the integral over all strikes:
//
//	Variance = Integral + Truncation + Discretisation
type Comparison struct {
	Replication
	Integral       float64
	Truncation     float64 // lost beyond the strip's ends; never positive
	Discretisation float64 // gained from the gaps between its strikes
}

// Compare prices the strip and splits its error into the two causes.
func (p Strip) Compare(s Surface, t float64) (Comparison, error) {
	r, err := p.Replicate(s, t)
	if err != nil {
		return Comparison{}, err
	}
	whole, err := Fair(s, t)
	if err != nil {
		return Comparison{}, err
	}
	// Each option stands for the strikes within half a step of its own.
	low, high := r.Holdings[0].Strike-r.Step/2, r.Holdings[len(r.Holdings)-1].Strike+r.Step/2
	inside, err := integrate(s, t, math.Log(low/r.Forward), math.Log(high/r.Forward))
	if err != nil {
		return Comparison{}, err
	}
	inside = min(inside, whole) // they differ only by rounding when the strip covers everything
	return Comparison{Replication: r, Integral: whole, Truncation: inside - whole, Discretisation: r.Variance - inside}, nil
}
