package convexfit

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	maxTries = 20

	// flatEnough is the share of the slope at the start at which the search ends.
	flatEnough = 0.1
)

// reading is a penalty and its first two derivatives, at some length along the step.
type reading struct{ cost, slope, bend float64 }

// add counts a penalty on a value that the step changes.
func (r *reading) add(cost, force, stiffness, change float64) {
	r.cost, r.slope, r.bend = r.cost+cost, r.slope+force*change, r.bend+stiffness*change*change
}

func (r reading) plus(other reading) reading {
	return reading{r.cost + other.cost, r.slope + other.slope, r.bend + other.bend}
}

// at returns a quadratic's reading at a length, given that at the start.
func (r reading) at(length float64) reading {
	return reading{r.cost + length*(r.slope+length*r.bend/2), r.slope + length*r.bend, r.bend}
}

// project prepares the search along the step, and reads the penalty at both its ends.
func (p *problem) project() (start, end reading) {
	p.smooth = reading{slope: floats.Dot(p.pull, p.step), bend: p.roughness.Quadratic(p.step)}
	for _, e := range p.expiries {
		e.project(p.step)
		p.smooth = p.smooth.plus(e.sift())
		start, end = start.plus(e.along(0)), end.plus(e.along(1))
	}
	return start.plus(p.smooth), end.plus(p.smooth.at(1))
}

func (p *problem) along(length float64) reading {
	sum := p.smooth.at(length)
	for _, e := range p.expiries {
		sum = sum.plus(e.along(length))
	}
	return sum
}

// stepLength finds roughly where the penalty stops falling along the step, by
// Newton's method kept within a bracket. It returns 0 if nothing is lower.
func (p *problem) stepLength(start, end reading) float64 {
	low, high, length, here := 0.0, 1.0, 1.0, end
	for range maxTries {
		lower := here.cost <= start.cost
		if lower && (math.Abs(here.slope) <= -flatEnough*start.slope || here.slope < 0 && length == 1) {
			return length
		}
		if lower && here.slope < 0 {
			low = length
		} else {
			high = length
		}
		if length -= here.slope / here.bend; !(length > low && length < high) {
			length = (low + high) / 2
		}
		here = p.along(length)
	}
	return low
}

// sift lists the quotes and floors that are at a wall or spring somewhere along
// the step. The other quotes sum to one quadratic, which it returns.
func (e *expiry) sift() (smooth reading) {
	e.touchingQuotes, e.touchingFloors = e.touchingQuotes[:0], e.touchingFloors[:0]
	for i := range e.quotes {
		q := &e.quotes[i]
		if end := q.value + q.change; q.value < q.low || q.value > q.high || end < q.low || end > q.high {
			e.touchingQuotes = append(e.touchingQuotes, q)
			continue
		}
		cost, force, stiffness := q.response(q.value)
		smooth.add(cost, force, stiffness, q.change)
	}
	for i := range e.floors {
		if f := &e.floors[i]; f.value < f.comfort || f.value+f.change < f.comfort {
			e.touchingFloors = append(e.touchingFloors, f)
		}
	}
	return smooth
}

// along reads the expiry's penalties, but for the quadratic that sift took out.
func (e *expiry) along(length float64) (sum reading) {
	for _, q := range e.touchingQuotes {
		cost, force, stiffness := q.response(q.value + length*q.change)
		sum.add(cost, force, stiffness, q.change)
	}
	for _, f := range e.touchingFloors {
		cost, force, stiffness := f.response(f.value + length*f.change)
		sum.add(cost, force, stiffness, f.change)
	}
	for i := range e.densities {
		d := &e.densities[i]
		if g, by := d.g(length); g < d.comfort {
			cost, force, stiffness := d.response(g)
			sum.add(cost, force, stiffness, by.W*d.change.W+by.Slope*d.change.Slope+by.Curvature*d.change.Curvature)
		}
	}
	return sum
}
