package convexfit

import "math"

var tCap = float64(2)
var tRise = float64(1)
var tWingFloor = float64(100)
var densityFade = float64(10)

// addFloors imposes the linear rules at the sample points and in the wings.
func (e *expiry) addFloors(x []float64) {
	e.floors = make([]floor, 0, 2*samplesPerPiece*len(e.pieces))
	for k := range e.samples {
		e.addCalendarFloor(k, x)
		if e.beyondQuotes(k) && math.Abs(k) > e.deviation {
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
	e.densities = make([]densityFloor, 0, samplesPerPiece*len(e.pieces)+3*len(wing))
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
	e.floors = append(e.floors, floor{row: outward, limit: limit{spring: tRise, margin: never, broken: never}})
}

// addCalendarFloor keeps total variance at k above that of the expiry before, or above zero.
func (e *expiry) addCalendarFloor(k float64, x []float64) {
	if !e.ordered {
		positive := row{own: e.form(k, 0).times(1 / e.lowest)}
		e.floors = append(e.floors, floor{row: positive, limit: newLimit(0.5, 0.1, cSoft)})
		return
	}
	// The value is forward variance over implied variance as it stands, but for
	// close expiries, where it is smaller so that the penalty is not rigid.
	gap := max(e.gap(), leastGap)
	unit := max(e.lowest, min(e.at(x, k, 0), e.variance+math.Abs(k)*e.deviation*tCap)) * gap
	rise := row{e.form(k, 0).times(1 / unit), e.earlier.form(k, 0).times(-1 / unit), true}
	l := newLimit(calendarComfort, calendarMargin, cSoft)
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
	e.floors = append(e.floors, floor{row: steeper, limit: limit{wall: tWingFloor, broken: -0.01}})
}

// addDensityFloor keeps the density positive at k, for a time t after the expiry
// before. Beyond the last expiry, variance grows in proportion to atTheMoney.
func (e *expiry) addDensityFloor(k, t, atTheMoney float64) {
	// Far from the money, g is small even on a sound smile.
	scale := 1 / (1 + min(math.Abs(k)/e.deviation, 100)/densityFade)
	d := densityFloor{
		limit: newLimit(scale*densityComfort, scale*densityMargin, gSoft),
		k:     k, added: atTheMoney * max(t/e.T-1, 0),
	}
	for n := range d.rows {
		d.rows[n].own = e.form(k, n)
		if t < e.T {
			share := (t - e.earlier.T) / (e.T - e.earlier.T)
			d.rows[n] = row{d.rows[n].own.times(share), e.earlier.form(k, n).times(1 - share), true}
		}
	}
	e.densities = append(e.densities, d)
}
