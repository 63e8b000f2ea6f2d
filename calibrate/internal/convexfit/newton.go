package convexfit

import (
	"github.com/skewline/skewline/internal/durrleman"
	"github.com/skewline/skewline/internal/skyline"
	"gonum.org/v1/gonum/floats"
)

// The Hessian's diagonal is raised by a share that starts at leastDamping and
// grows until rounding no longer spoils the factor.
const (
	leastDamping  = 1e-14
	dampingGrowth = 1e3
)

// findStep weighs the quotes, sets the Gauss-Newton step and returns the
// penalty's slope along it.
func (p *problem) findStep(walled, fading bool) (slope float64, ok bool) {
	// Flat smiles have no roughness, and taking them off first keeps them exact.
	p.roughness.Multiply(p.pull, floats.SubTo(p.step, p.x, p.flat))
	for damping := leastDamping; damping < 1; damping *= dampingGrowth {
		copy(p.gradient, p.pull)
		p.hessian.Set(p.roughness)
		for _, e := range p.expiries {
			e.weighQuotes(p.wall, p.trust, walled, fading)
			e.assembleQuotes(p.gradient, p.hessian)
			e.assembleFloors(p.gradient, p.hessian)
		}
		for i := range p.x {
			p.hessian.Row(i, i)[0] *= 1 + damping
		}
		if !p.hessian.Factor() {
			continue
		}
		p.hessian.Solve(floats.ScaleTo(p.step, -1, p.gradient))
		return floats.Dot(p.gradient, p.step), true
	}
	return 0, false
}

func (p *problem) move(length float64) {
	floats.AddScaled(p.x, length, p.step)
	for _, e := range p.expiries {
		e.harden()
		e.advance(length)
	}
}

func (e *expiry) weighQuotes(wall, trust float64, walled, fading bool) {
	for i := range e.quotes {
		if q := &e.quotes[i]; walled {
			q.reweigh(wall, trust, fading)
		} else {
			q.release(trust)
		}
	}
}

func (e *expiry) assembleQuotes(gradient []float64, hessian *skyline.Matrix) {
	squares := block{first: e.offset}
	for i := range e.quotes {
		q := &e.quotes[i]
		_, force, stiffness := q.response(q.value)
		q.addTo(gradient, force)
		squares.add(&q.form, stiffness, hessian)
	}
	squares.flush(hessian)
}

func (e *expiry) assembleFloors(gradient []float64, hessian *skyline.Matrix) {
	for i := range e.floors {
		f := &e.floors[i]
		if _, force, stiffness := f.response(f.value); stiffness > 0 {
			f.addTo(gradient, force, hessian, stiffness)
		}
	}
	for i := range e.densities {
		d := &e.densities[i]
		g, slopes := d.g(0)
		if _, force, stiffness := d.response(g); stiffness > 0 {
			tangent := d.tangent(slopes)
			tangent.addTo(gradient, force, hessian, stiffness)
		}
	}
}

// measure sets the value of every penalty from the coefficients.
func (e *expiry) measure(x []float64) {
	for i := range e.quotes {
		e.quotes[i].value = e.quotes[i].of(x)
	}
	for i := range e.floors {
		e.floors[i].value = e.floors[i].of(x)
	}
	for i := range e.densities {
		d := &e.densities[i]
		d.moveTo(d.of(x), e.lowest)
	}
}

// project sets how much a step changes each value.
func (e *expiry) project(step []float64) {
	for i := range e.quotes {
		e.quotes[i].change = e.quotes[i].of(step)
	}
	for i := range e.floors {
		e.floors[i].change = e.floors[i].of(step)
	}
	for i := range e.densities {
		e.densities[i].change = e.densities[i].of(step)
	}
}

func (e *expiry) advance(length float64) {
	for i := range e.quotes {
		e.quotes[i].value += length * e.quotes[i].change
	}
	for i := range e.floors {
		e.floors[i].value += length * e.floors[i].change
	}
	for i := range e.densities {
		d := &e.densities[i]
		d.moveTo(durrleman.Point{
			W:         d.point.W + length*d.change.W,
			Slope:     d.point.Slope + length*d.change.Slope,
			Curvature: d.point.Curvature + length*d.change.Curvature,
		}, e.lowest)
	}
}
