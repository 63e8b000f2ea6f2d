package tapefit

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/skewline/skewline/internal/leastsq"
)

const (
	stiffness = 1000 // of the family's limits

	// Student's t with this many degrees of freedom describes trades and days.
	tails = 4
	// The noise of a trade starts at firstNoise, and is pulled toward usualNoise
	// as if by usualTrades trades.
	firstNoise, usualNoise, usualTrades = 0.03, 0.015, 2
	// formError is how far, in log vol, a sound trade near the money may lie from
	// a three-parameter smile. Only larger misses lose weight.
	formError = 0.06
	// priorNoise is the doubt, in log vol, about each point of an earlier surface.
	priorNoise = 0.02

	screenRounds, refineRounds = 12, 6
)

// evaluate adds the residuals of the trades, the priors and the daily walk.
func (p *problem) evaluate(x []float64, sum *leastsq.Sum) {
	gradient := make([]float64, len(x))
	for _, o := range p.points {
		if !o.left {
			miss := p.miss(x, o, gradient)
			floats.Scale(o.weight, gradient)
			sum.Add(o.weight*miss, gradient)
		}
	}
	clear(gradient)
	for j, spread := range p.spread {
		gradient[j] = 1 / spread
		sum.Add((x[j]-p.centre[j])/spread, gradient)
		gradient[j] = 0
	}
	for i, s := range p.steps {
		for part, deviation := range p.deviations(s) {
			at, weight := p.dayAt(i)+part, s.weight/deviation
			if gradient[at] = weight; at+perDay < len(x) {
				gradient[at+perDay] = -weight
			}
			if part == 0 {
				gradient[leverageAt] = -weight * s.move
			}
			sum.Add(weight*p.change(x, i, part), gradient)
			clear(gradient)
		}
	}
	p.addLimits(x, sum, gradient)
}

// deviations returns the usual size of each part of a step.
func (p *problem) deviations(s step) [perDay]float64 {
	spread, root := p.in.Family.traits().spread, math.Sqrt(s.days)
	return [perDay]float64{dailyLevel * root, dailyTwist * root, dailyShape * spread[1] * root, dailyShape * spread[2] * root}
}

// change returns one part of a step, less what the future's move explains.
func (p *problem) change(x []float64, step, part int) float64 {
	at := p.dayAt(step) + part
	change := x[at]
	if at+perDay < len(x) {
		change -= x[at+perDay]
	}
	if part == 0 {
		change -= x[leverageAt] * p.steps[step].move
	}
	return change
}

func (p *problem) addLimits(x []float64, sum *leastsq.Sum, gradient []float64) {
	family := p.in.Family
	for i, o := range p.live {
		var before node
		if i > 0 && !p.in.IgnoreCalendar {
			before = p.locate(x, p.live[i-1])
		}
		n := p.locate(x, o)
		var here, earlier [3][]float64
		for c := range here {
			here[c], earlier[c] = family.limits(before, n.nudged(c)), family.limits(before.nudged(c), n)
		}
		for l, value := range family.limits(before, n) {
			slopes := func(nudged [3][]float64) (by coordinates) {
				for c := range by {
					by[c] = stiffness * (nudged[c][l] - value) / nudge
				}
				return by
			}
			clear(gradient)
			if p.chain(x, o, slopes(here), gradient); before.t != 0 {
				p.chain(x, p.live[i-1], slopes(earlier), gradient)
			}
			sum.KeepPositive(stiffness*value, gradient)
		}
	}
}

func (p *problem) solve(ctx context.Context, iterations int, tolerance float64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	result := p.solver.Solve(leastsq.Problem{Evaluate: p.evaluate, MaxIterations: iterations, Tolerance: tolerance}, p.x)
	if p.converged = result.Converged; math.IsInf(result.Cost, 1) {
		return errors.New("the model has no vol at some of the trades; check their strikes and futures references")
	}
	return nil
}

// screen fits by least absolute errors. Each trade pulls on its day's level with
// at most one unit of force and a step resists with one and a half, so it takes
// two trades that agree to make a jump, or to set an expiry apart from the curve.
func (p *problem) screen(ctx context.Context) error {
	const knee, resistance = 0.04, 1.5
	p.spread[leverageAt] = nudge // a mis-booked futures reference must not move the level
	for round := range screenRounds {
		strongest := slices.Repeat([]float64{1 / knee}, len(p.in.Times))
		for _, o := range p.points {
			scale := knee * o.wing * math.Exp(-decayCentre*o.basis[1])
			miss := math.Abs(p.miss(p.x, o, nil))
			o.weight, strongest[o.Series] = 1/math.Sqrt(scale*max(miss, scale)), max(strongest[o.Series], 1/scale)
		}
		for series, pull := range strongest {
			apart := math.Abs(p.x[seriesAt+series])
			if round == 0 {
				apart = separateOwn
			}
			p.spread[seriesAt+series] = max(p.leastOwn(), math.Sqrt(apart/(resistance*pull)))
		}
		for i, s := range p.steps {
			usual := p.deviations(s)[0]
			p.steps[i].weight = min(1, usual*math.Sqrt(resistance/knee/max(math.Abs(p.change(p.x, i, 0)), nudge)))
		}
		if err := p.solve(ctx, 4, 1e-3); err != nil {
			return err
		}
	}
	return nil
}

// refine alternates between fitting, and weighing each trade and day by its miss.
func (p *problem) refine(ctx context.Context) error {
	p.noise = firstNoise
	for round := range refineRounds {
		for i, o := range p.points {
			if o.weight = 1 / p.deviation(i); round > 0 && !o.left {
				o.weight *= tailWeight(p.miss(p.x, o, nil) / (max(p.noise, formError) * o.slack))
			}
		}
		for i, s := range p.steps {
			p.steps[i].weight = min(1, tailWeight(p.change(p.x, i, 0)/p.deviations(s)[0]))
		}
		tolerance := 1e-4
		if round == refineRounds-1 {
			tolerance = 1e-8
		}
		if err := p.solve(ctx, 0, tolerance); err != nil {
			return err
		}
		p.measureDoubt()
		if p.measureNoise(); round < refineRounds-1 {
			p.measureOwn()
		}
	}
	return nil
}

// measureOwn estimates how far each expiry's level lies from the smooth curve.
// The fit starts by allowing much. An index's expiries then fall back to the
// curve, while a harvest or a results day keeps its own apart, and widens the
// doubt about those that did not trade.
func (p *problem) measureOwn() {
	own := p.x[seriesAt:p.dayAt(0)]
	shared := max(p.leastOwn()*p.leastOwn(), floats.Dot(own, own)/float64(len(own)+tails))
	for series, apart := range own {
		p.spread[seriesAt+series] = max(p.leastOwn(), math.Sqrt((tails*shared+apart*apart)/(tails+1)))
	}
}

// deviation returns the expected miss of the i-th point.
func (p *problem) deviation(i int) float64 {
	o := p.points[i]
	if i >= len(p.in.Trades) {
		return math.Hypot(priorNoise*o.wing, o.PriorVolError/o.Vol)
	}
	return p.noise * o.wing / math.Sqrt(o.credit)
}

// tailWeight multiplies a residual of so many deviations.
func tailWeight(score float64) float64 { return math.Sqrt((tails + 1) / (tails + score*score)) }

// measureDoubt sets stdErr. The residuals are already in standard deviations, so
// the solver's own estimate of their variance is divided out again.
func (p *problem) measureDoubt() {
	covariance := p.solver.Covariance(leastsq.Problem{Evaluate: p.evaluate}, p.x)
	var sum leastsq.Sum
	sum.Reset(len(p.x))
	p.evaluate(p.x, &sum)
	scale := math.Sqrt(sum.Cost() / float64(p.kept)) // each parameter has one prior, so the points are the spare residuals
	if scale == 0 {
		scale = 1
	}
	p.stdErr = func(gradient []float64) float64 { return covariance.StdErrOf(gradient) / scale }
}

// measureNoise estimates a trade's noise from the misses, allowing for the share
// of each that the fit has absorbed.
func (p *problem) measureNoise() {
	squares, freedom := usualTrades*usualNoise*usualNoise, float64(usualTrades)
	gradient := make([]float64, len(p.x))
	for _, o := range p.points[:len(p.in.Trades)] {
		if !o.left {
			miss := p.miss(p.x, o, gradient) * o.weight * p.noise
			squares += miss * miss
			if absorbed := p.stdErr(gradient) * o.weight; absorbed < 1 {
				freedom += 1 - absorbed*absorbed
			}
		}
	}
	p.noise = math.Sqrt(squares / freedom)
}
