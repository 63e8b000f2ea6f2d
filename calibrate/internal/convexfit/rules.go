package convexfit

import "math"

// Both rules of no arbitrage say that something is positive: Durrleman's g, and
// forward variance over implied variance. Local variance goes with their ratio,
// so each has a hard margin above zero and is pushed gently up to a comfort.
const (
	densityComfort, densityMargin   = 0.1, 0.01
	calendarComfort, calendarMargin = 0.3, 0.03
	discomfort                      = 0.3 // the cost that newLimit takes

	// Far from the money g is small even on a sound smile, so its comfort and
	// margin halve at densityReach deviations, and fall on down to leastScale.
	densityReach = 10
	leastScale   = 0.1

	// An expiry with none to clear stays above these shares of its lowest quoted variance.
	levelComfort, levelMargin = 0.5, 0.02

	risingSpring = 1

	// The wings' slopes may be out of order by wingSlack, well within
	// calendarMargin, before they are sorted exactly.
	wingWall, wingSlack = 100, 0.01

	// steepestWing caps the variance that scales the calendar rule, in
	// at-the-money variances per deviation, against a wild first step.
	steepestWing = 2
)

// addFloors imposes the linear rules at the sample points and in the wings.
func (e *expiry) addFloors(x []float64) {
	e.floors = make([]floor, 0, samplesPerPiece*len(e.pieces)*3/2)
	for k := range e.samples {
		e.addCalendarFloor(k, x)
		if e.beyondQuotes(k) > 0 && math.Abs(k) > e.deviation {
			e.addRisingWing(k)
		}
	}
	left, right := e.ends()
	for _, end := range []float64{left, right} {
		e.addCalendarFloor(end, x)
		e.addWingFloor(end)
	}
}

// addDensityFloors imposes the butterfly rule at the sample points and in the wings.
func (e *expiry) addDensityFloors() {
	wing := []float64{1, 2, 8, 100} // multiples of the outer knots
	count := samplesPerPiece*len(e.pieces) + 2*len(wing)
	e.densities, e.stencils = make([]densityFloor, 0, count), make([]stencil, 0, count)
	for k := range e.samples {
		e.addDensityFloor(k, e.T, 0)
	}
	left, right := e.ends()
	for _, far := range wing {
		e.addDensityFloor(far*left, e.T, 0)
		e.addDensityFloor(far*right, e.T, 0)
	}
}

// addRisingWing levels off a smile that still falls where its quotes end. It is
// a preference, not a rule, and has no wall.
func (e *expiry) addRisingWing(k float64) {
	outward := row{own: e.form(k, 1).times(k / e.variance)}
	never := math.Inf(-1)
	e.floors = append(e.floors, floor{row: outward, limit: limit{spring: risingSpring, margin: never, broken: never}})
}

// addCalendarFloor keeps total variance at k above that of the expiry before, or above zero.
func (e *expiry) addCalendarFloor(k float64, x []float64) {
	if !e.ordered {
		positive := row{own: e.form(k, 0).times(1 / e.lowest)}
		e.floors = append(e.floors, floor{row: positive, limit: newLimit(levelComfort, levelMargin, discomfort)})
		return
	}
	// The value is forward variance over implied variance as it stands, but for
	// close expiries, where it is smaller so that the penalty is not rigid.
	gap := max(e.gap(), leastGap)
	unit := max(e.lowest, min(e.at(x, k, 0), e.variance+math.Abs(k)*e.deviation*steepestWing)) * gap
	rise := row{e.form(k, 0).times(1 / unit), e.earlier.form(k, 0).times(-1 / unit), true}
	l := newLimit(calendarComfort, calendarMargin, discomfort)
	l.comfort = min(l.comfort, e.gap()/gap/2)
	l.margin = min(l.margin, l.comfort/2)
	l.broken = l.margin / 2
	e.floors = append(e.floors, floor{row: rise, limit: l})
}

// addWingFloor keeps the straight wing beyond an outer knot at least as steep as
// that of the expiry before, or level.
func (e *expiry) addWingFloor(end float64) {
	far := math.Copysign(math.MaxFloat64, end)
	unit := e.variance / end
	steeper := row{own: e.form(far, 1).times(1 / unit)}
	if e.ordered {
		unit *= max(e.gap(), leastGap)
		steeper = row{e.form(far, 1).times(1 / unit), e.earlier.form(far, 1).times(-1 / unit), true}
	}
	e.floors = append(e.floors, floor{row: steeper, limit: limit{wall: wingWall, broken: -wingSlack}})
}

// addDensityFloor keeps the density positive at k, for a time t after the expiry
// before. Beyond the last expiry, variance grows in proportion to atTheMoney.
func (e *expiry) addDensityFloor(k, t, atTheMoney float64) {
	scale := max(1/(1+math.Abs(k)/e.deviation/densityReach), leastScale)
	d := densityFloor{
		limit: newLimit(scale*densityComfort, scale*densityMargin, discomfort),
		k:     k, added: atTheMoney * max(t/e.T-1, 0),
	}
	e.stencils = append(e.stencils, stencil{own: e.forms(k, 1)})
	d.stencil = &e.stencils[len(e.stencils)-1]
	if t < e.T {
		share := (t - e.earlier.T) / (e.T - e.earlier.T)
		earlier := e.earlier.forms(k, 1-share)
		d.own, d.earlier = e.forms(k, share), &earlier
	}
	e.densities = append(e.densities, d)
}
