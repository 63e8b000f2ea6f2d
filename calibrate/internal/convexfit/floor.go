package convexfit

import (
	"math"

	"github.com/skewline/skewline/internal/durrleman"
)

const (
	// A wall starts at firstWall, in units of its comfort, and grows by at most
	// hardening a step.
	firstWall = 1
	hardening = 4
	mostWall  = 1e10

	// leastVariance is the share of the lowest quoted variance below which g is
	// not followed. The linear rules deal with such a point first.
	leastVariance = 0.01
)

// limit is the penalty on a value that must stay positive: a weak spring below
// comfort, and a wall below margin that hardens until it holds.
type limit struct {
	comfort, spring float64
	margin, wall    float64
	broken          float64 // the value below which the wall has not held
}

// newLimit returns a limit whose spring costs half of cost at a value of zero.
func newLimit(comfort, margin, cost float64) limit {
	return limit{
		comfort: comfort, spring: cost / (comfort * comfort),
		margin: margin, wall: firstWall / (comfort * comfort), broken: margin / 2,
	}
}

// response returns the penalty and its first two derivatives at a value.
func (l *limit) response(value float64) (cost, force, stiffness float64) {
	if value >= l.comfort {
		return 0, 0, 0
	}
	force = l.spring * (value - l.comfort)
	cost = force * (value - l.comfort) / 2
	if beyond := value - l.margin; beyond < 0 {
		return cost + l.wall*beyond*beyond/2, force + l.wall*beyond, l.spring + l.wall
	}
	return cost, force, l.spring
}

// harden stiffens the wall if a step that knew of it still ends beyond it.
func (l *limit) harden(from, to float64) {
	if from < l.margin && to < l.broken {
		const spare = 1.5
		needed := (l.margin - to) / (l.margin - l.broken)
		l.wall = min(l.wall*min(spare*needed, hardening), mostWall)
	}
}

// floor is a limit on a linear function.
type floor struct {
	row
	limit
	value, change float64
}

// densityFloor is a limit on g at one strike, for a mix of two expiries' smiles.
type densityFloor struct {
	limit
	k             float64
	added         float64 // variance gained since the last expiry
	point, change durrleman.Point
	least         float64 // variance at which g stops following a step
	*stencil
}

// stencil gives total variance, its slope and its curvature at one strike. It
// lies apart from its floor, since most passes over the floors do not read it.
type stencil struct {
	own     [3]form
	earlier *[3]form // nil at an expiry
}

func (s *stencil) of(x []float64) durrleman.Point {
	p := durrleman.Point{W: s.own[0].of(x), Slope: s.own[1].of(x), Curvature: s.own[2].of(x)}
	if e := s.earlier; e != nil {
		return durrleman.Point{W: p.W + e[0].of(x), Slope: p.Slope + e[1].of(x), Curvature: p.Curvature + e[2].of(x)}
	}
	return p
}

// tangent returns the row that a function of the point follows for small changes.
func (s *stencil) tangent(gradient durrleman.Point) row {
	combine := func(f *[3]form) form {
		sum := form{first: f[0].first}
		for i := range order {
			sum.weight[i] = gradient.W*f[0].weight[i] + gradient.Slope*f[1].weight[i] + gradient.Curvature*f[2].weight[i]
		}
		return sum
	}
	if s.earlier == nil {
		return row{own: combine(&s.own)}
	}
	return row{combine(&s.own), combine(s.earlier), true}
}

// moveTo sets the point. Since g has a pole at zero variance, it follows the
// next step only until variance has halved.
func (d *densityFloor) moveTo(point durrleman.Point, lowest float64) {
	d.point, d.least = point, max(lowest*leastVariance, (point.W+d.added)/2)
}

// g returns Durrleman's function a step along the change, and its gradient. The
// square in it keeps its sign: that is the same wherever there is no arbitrage,
// and leaves no false refuge where the smile is too steep.
func (d *densityFloor) g(step float64) (float64, durrleman.Point) {
	w, slope := d.point.W+step*d.change.W+d.added, d.point.Slope+step*d.change.Slope
	r := 1 / max(w, d.least)
	lead := 1 - d.k*slope*r/2
	size := math.Abs(lead)
	gradient := durrleman.Point{Slope: -size*d.k*r - slope/2*(r+0.25), Curvature: 0.5}
	if w > d.least {
		gradient.W = (size*d.k + slope/4) * slope * r * r
	}
	return lead*size - slope*slope/4*(r+0.25) + (d.point.Curvature+step*d.change.Curvature)/2, gradient
}

func (e *expiry) harden() {
	for _, f := range e.touchingFloors {
		f.harden(f.value, f.value+f.change)
	}
	for i := range e.densities {
		d := &e.densities[i]
		if from, _ := d.g(0); from < d.margin {
			to, _ := d.g(1)
			d.harden(from, to)
		}
	}
}

// holds reports whether every wall has held.
func (e *expiry) holds() bool {
	for i := range e.floors {
		if e.floors[i].value < e.floors[i].broken {
			return false
		}
	}
	for i := range e.densities {
		if g, _ := e.densities[i].g(0); g < e.densities[i].broken {
			return false
		}
	}
	return true
}
