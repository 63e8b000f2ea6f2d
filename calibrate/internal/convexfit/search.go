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

// stepLength finds roughly where the penalty stops falling along the step, by
// Newton's method kept within a bracket. It returns 0 if nothing is lower.
func (p *problem) stepLength() float64 {
	base, curve := floats.Dot(p.pull, p.step), p.roughness.Quadratic(p.step)
	along := func(length float64) (cost, slope, bend float64) {
		cost, slope, bend = length*(base+length*curve/2), base+length*curve, curve
		for _, e := range p.expiries {
			c, s, b := e.along(length)
			cost, slope, bend = cost+c, slope+s, bend+b
		}
		return cost, slope, bend
	}
	startCost, startSlope, _ := along(0)
	low, high, length := 0.0, 1.0, 1.0
	for range maxTries {
		cost, slope, bend := along(length)
		lower := cost <= startCost
		if lower && (math.Abs(slope) <= -flatEnough*startSlope || slope < 0 && length == 1) {
			return length
		}
		if lower && slope < 0 {
			low = length
		} else {
			high = length
		}
		if length -= slope / bend; !(length > low && length < high) {
			length = (low + high) / 2
		}
	}
	return low
}

// along returns the expiry's penalty and its first two derivatives, at a length along the step.
func (e *expiry) along(length float64) (cost, slope, bend float64) {
	for i := range e.quotes {
		q := &e.quotes[i]
		c, force, stiffness := q.response(q.value + length*q.change)
		cost, slope, bend = cost+c, slope+force*q.change, bend+stiffness*q.change*q.change
	}
	for i := range e.floors {
		f := &e.floors[i]
		if value := f.value + length*f.change; value < f.comfort {
			c, force, stiffness := f.response(value)
			cost, slope, bend = cost+c, slope+force*f.change, bend+stiffness*f.change*f.change
		}
	}
	for i := range e.densities {
		d := &e.densities[i]
		if g, by := d.g(length); g < d.comfort {
			c, force, stiffness := d.response(g)
			change := by.W*d.change.W + by.Slope*d.change.Slope + by.Curvature*d.change.Curvature
			cost, slope, bend = cost+c, slope+force*change, bend+stiffness*change*change
		}
	}
	return cost, slope, bend
}
