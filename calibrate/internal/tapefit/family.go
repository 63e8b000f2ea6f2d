package tapefit

import (
	"math"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/models/dvf"
	"github.com/skewline/skewline/models/sabr"
	"github.com/skewline/skewline/surface"
)

// coordinates place a smile within its family. The first is the log of the ATM
// vol. All range over the real line, and all but the first are scaled so as to
// change little from one expiry to the next.
type coordinates [3]float64

// A node is a smile's time and coordinates.
type node struct {
	t  float64
	at coordinates
}

// A Family is a kind of smile that a tape can be fitted with.
type Family interface {
	traits() traits
	smile(n node) surface.Smile
	// limits returns values that are positive when a smile is admissible and,
	// unless before.t is zero, may follow the one before.
	limits(before, n node) []float64
	// finish joins the smiles, and names the parameters of each.
	finish(nodes []node, forwards []float64, ignoreCalendar bool) (surface.Shape, [][]fit.Parameter)
}

type traits struct {
	centre, spread coordinates // the prior of the shape; the level's is not used
	// reach is how many standard deviations from the money the form holds well.
	// Trades count for less beyond it.
	reach float64
}

func parameters(names []string, values ...float64) []fit.Parameter {
	list := make([]fit.Parameter, len(names))
	for i, name := range names {
		list[i] = fit.Parameter{Name: name, Value: values[i], StdErr: math.NaN()}
	}
	return list
}

// calendarLimits asks total variance to rise at the money and on either side.
func calendarLimits(f Family, before, n node) []float64 {
	if before.t == 0 {
		return nil
	}
	near, far := f.smile(before), f.smile(n)
	var limits []float64
	for _, moneyness := range []float64{0.7, 0.85, 1, 1.15, 1.3} {
		k := math.Log(moneyness)
		limits = append(limits, math.Log(far.TotalVariance(k)/near.TotalVariance(k))-leastRise*math.Log(n.t/before.t))
	}
	return limits
}

// leastRise is the least power of time by which total variance must grow.
const leastRise = 0.02

// Quadratic is the JSE's deterministic volatility function. Its coordinates are
// the ATM vol, the slope times √t and the curvature times t, so each coefficient
// follows a power of time unless the trades say otherwise.
type Quadratic struct {
	EquityLimits bool // keep −1 < β₁ < 0 and β₂ > 0
}

// The quadratic holds this many standard deviations below and above the money.
// Beyond them it has the safe wings of a dvf.Smile.
const quadraticBelow, quadraticAbove = 3, 2.5

func (Quadratic) traits() traits {
	return traits{centre: coordinates{0, 0, 0.2}, spread: coordinates{0, 0.6, 0.8}, reach: 10}
}

func (q Quadratic) smile(n node) surface.Smile { return q.quadratic(n) }

func (Quadratic) quadratic(n node) dvf.Smile {
	atm := math.Exp(n.at[0])
	deviation := atm * math.Sqrt(n.t)
	// In standard deviations z, vol/atm = 1 + slope·z/2 + curvature·z²/10.
	slope, curvature := atm*n.at[1]/deviation/2, atm*n.at[2]/(deviation*deviation)/10
	return dvf.Smile{
		Beta0: atm - slope + curvature, Beta1: slope - 2*curvature, Beta2: curvature,
		Low: math.Exp(-quadraticBelow * deviation), High: math.Exp(quadraticAbove * deviation), T: n.t,
	}
}

func (q Quadratic) limits(before, n node) []float64 {
	const leastShareOfATM, margin = 0.3, 1e-3
	smile := q.quadratic(n)
	lowest, _ := smile.Lowest()
	limits := append(calendarLimits(q, before, n), lowest/math.Exp(n.at[0])-leastShareOfATM)
	if q.EquityLimits {
		limits = append(limits, smile.Beta1+1-margin, -smile.Beta1-margin, smile.Beta2-margin)
	}
	return limits
}

func (q Quadratic) finish(nodes []node, _ []float64, _ bool) (surface.Shape, [][]fit.Parameter) {
	var shape surface.Smiles
	var named [][]fit.Parameter
	for _, n := range nodes {
		s := q.quadratic(n)
		shape.T, shape.Smiles = append(shape.T, n.t), append(shape.Smiles, s)
		named = append(named, parameters([]string{"beta0", "beta1", "beta2"}, s.Beta0, s.Beta1, s.Beta2))
	}
	return shape, named
}

// SABR has a fixed Beta. Its coordinates are alpha at a unit forward, the vol of
// vol times √t, and the correlation.
type SABR struct{ Beta float64 }

func (SABR) traits() traits {
	return traits{centre: coordinates{0, -0.5, 0}, spread: coordinates{0, 0.7, 0.8}, reach: 3}
}

func (s SABR) smile(n node) surface.Smile { return s.onForward(n, 1) }

func (s SABR) onForward(n node, forward float64) sabr.Smile {
	return sabr.Smile{
		Alpha: math.Exp(n.at[0]) * math.Pow(forward, 1-s.Beta), Beta: s.Beta,
		Nu: math.Exp(n.at[1]) / math.Sqrt(n.t), Rho: strongestRho * math.Tanh(n.at[2]), Forward: forward, T: n.t,
	}
}

func (s SABR) limits(before, n node) []float64 { return calendarLimits(s, before, n) }

func (s SABR) finish(nodes []node, forwards []float64, _ bool) (surface.Shape, [][]fit.Parameter) {
	var shape surface.Smiles
	var named [][]fit.Parameter
	for i, n := range nodes {
		smile := s.onForward(n, forwards[i])
		shape.T, shape.Smiles = append(shape.T, n.t), append(shape.Smiles, smile)
		named = append(named, parameters([]string{"alpha", "beta", "rho", "nu"}, smile.Alpha, smile.Beta, smile.Rho, smile.Nu))
	}
	return shape, named
}
