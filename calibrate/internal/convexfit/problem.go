package convexfit

import (
	"context"
	"slices"
	"sort"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/internal/parallel"
	"github.com/skewline/skewline/internal/skyline"
	"github.com/skewline/skewline/models/convex"
)

const (
	// The walls at the bids and asks start soft and grow stiff over the first
	// steps, which finds the quotes that touch them a few at a time.
	firstQuoteWall  = 1
	lastQuoteWall   = 3000
	quoteWallGrowth = 2

	// Step 0 is the plain smooth fit to the mids. The linear rules follow, and
	// bring total variance above zero, without which the butterfly rule has no meaning.
	calendarStep  = 1
	butterflyStep = 3

	// settled is the fall in the penalty, for each expiry, below which a step is the last.
	settled = 0.1

	// After enoughSteps the fit stops as soon as the rules hold, settled or not.
	// After maxSteps it has failed.
	enoughSteps = 30
	maxSteps    = 200
)

// problem is the sum of all penalties, as a function of all spline coefficients.
type problem struct {
	expiries       []*expiry
	ignoreCalendar bool

	roughness, hessian *skyline.Matrix
	x, step, gradient  []float64
	flat               []float64 // the coefficients of flat smiles at the money
	pull               []float64 // roughness times x
	smooth             reading   // the penalties that are quadratic all along the step, at its start
	trust              float64   // scales the force of the quotes
	wall               float64   // present stiffness at the bids and asks
}

// newProblem starts from flat smiles, with the quotes and the roughness but no rules yet.
func newProblem(ctx context.Context, input fit.Input, trust float64) (*problem, error) {
	p := &problem{expiries: layOut(input), ignoreCalendar: input.IgnoreCalendar, trust: trust, wall: firstQuoteWall}
	first := outline(p.expiries)
	n := len(first)
	p.roughness, p.hessian = skyline.New(first), skyline.New(first)
	for _, e := range p.expiries {
		p.flat = append(p.flat, slices.Repeat([]float64{e.variance}, e.size())...)
	}
	p.x, p.step, p.gradient, p.pull = slices.Clone(p.flat), make([]float64, n), make([]float64, n), make([]float64, n)
	// An expiry also writes to the rows of the one before, so neighbours take turns.
	for parity := range 2 {
		err := parallel.For(ctx, (len(p.expiries)+1-parity)/2, func(i int) error {
			e := p.expiries[2*i+parity]
			e.addQuotes()
			e.addRoughness(p.roughness)
			e.measure(p.x)
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return p, nil
}

// solve takes steps, and asks for the proof whenever the fit has settled within
// the rules at the sample points. It reports whether the proof succeeded.
func (p *problem) solve(ctx context.Context) (proved bool, err error) {
	for step := range maxSteps {
		if err := p.impose(ctx, step); err != nil {
			return false, err
		}
		stiff := p.wall == lastQuoteWall
		promised, ok := p.takeStep(step > 0, stiff)
		if !ok {
			return false, nil
		}
		if !stiff || promised > settled*float64(len(p.expiries)) && step < enoughSteps || !p.holds() {
			continue
		}
		breaches, err := p.surface().Prove(ctx)
		if err != nil || len(breaches) == 0 {
			return err == nil, err
		}
		p.mend(breaches)
	}
	return false, nil
}

// impose adds the rules that come into force at a step.
func (p *problem) impose(ctx context.Context, step int) error {
	if step != calendarStep && step != butterflyStep {
		return ctx.Err()
	}
	return parallel.For(ctx, len(p.expiries), func(i int) error {
		e := p.expiries[i]
		if step == calendarStep {
			e.addFloors(p.x)
		} else {
			e.addDensityFloors()
		}
		e.measure(p.x)
		return nil
	})
}

// takeStep moves the coefficients and returns the fall in the penalty that the
// full step promised. Without walls one step is exact.
//
// Each pass over the expiries does all that it can while one is in the cache.
// Many expiries do not fit there together, and their time goes in waiting for memory.
func (p *problem) takeStep(walled, fading bool) (promised float64, ok bool) {
	slope, ok := p.findStep(walled, fading)
	if !ok {
		return 0, false
	}
	start, end := p.project()
	length := 1.0
	if walled {
		length = p.stepLength(start, end)
		p.wall = min(p.wall*quoteWallGrowth, lastQuoteWall)
	}
	p.move(length)
	return -slope / 2, true
}

func (p *problem) holds() bool {
	for _, e := range p.expiries {
		if !e.holds() {
			return false
		}
	}
	return true
}

// mend imposes the broken rule at each breach.
func (p *problem) mend(breaches []convex.Breach) {
	touched := make([]bool, len(p.expiries))
	for _, breach := range breaches {
		i := sort.Search(len(p.expiries)-1, func(i int) bool { return p.expiries[i].T >= breach.T })
		e := p.expiries[i]
		if breach.Calendar {
			e.addCalendarFloor(breach.K, p.x)
		} else {
			e.addDensityFloor(breach.K, breach.T, e.at(p.x, 0, 0))
		}
		touched[i] = true
	}
	for i, e := range p.expiries {
		if touched[i] {
			e.measure(p.x)
		}
	}
}
