package convexfit

import (
	"math"

	"github.com/skewline/skewline/internal/skyline"
)

// The weights of the roughness penalty. It is written for v = w / variance as a
// function of z = k / deviation, in which all smiles look much alike, and its
// unit is the cost of leaning one half-spread away from one mid.
const (
	rippleWeight = 1    // v‴, which is nearly the slope of the density
	wingWeight   = 1    // v″ beyond the quotes
	endWeight    = 1e6  // v″ where the straight wings join
	levelWeight  = 1e-4 // v′, which settles a lone quote
	bendDrift    = 1    // change of v″ from the expiry before
	skewDrift    = 0.1  // change of v′ from the expiry before

	// leastGap keeps expiries that are hours apart from being tied rigidly.
	leastGap = 0.02
)

// addRoughness adds the expiry's share of the quadratic penalty, which is zero
// on a flat surface.
func (e *expiry) addRoughness(roughness *skyline.Matrix) {
	for k, width := range e.samples {
		z, dz := k/e.deviation, width/e.deviation
		// Features widen in the wings, so that a derivative counts for more there.
		size := math.Sqrt(1 + z*z)
		third, second, first := e.form(k, 3).times(e.deviation), e.form(k, 2), e.form(k, 1).times(1/e.deviation)
		third.addSquare(roughness, rippleWeight*dz*size*size)
		first.addSquare(roughness, levelWeight*dz/(size*size))
		if beyond := e.beyondQuotes(k) / size; beyond > 0 {
			second.addSquare(roughness, wingWeight*dz*size*min(beyond*beyond, 1))
		}
		if before := e.earlier; before != nil {
			there, tie := k*before.deviation/e.deviation, dz/max(e.gap(), leastGap)
			bend := row{second, before.form(there, 2).times(-1), true}
			bend.addSquare(roughness, bendDrift*tie*size)
			skew := row{first, before.form(there, 1).times(-1 / before.deviation), true}
			skew.addSquare(roughness, skewDrift*tie/size)
		}
	}
	left, right := e.ends()
	for _, end := range []float64{left, right} {
		second := e.form(end, 2)
		second.addSquare(roughness, endWeight*end*end/e.variance)
	}
}
