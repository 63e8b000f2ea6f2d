package convex_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/skewline/skewline/models/convex"
)

// Vol is 20% for one year and 25% for two, at every strike. Surfaces for real
// quotes come from package calibrate.
func Example() {
	flat := func(t, vol float64) convex.Smile {
		w := vol * vol * t
		return convex.Smile{T: t, K: []float64{-1, 1}, W: []float64{w, w}, Slope: []float64{0, 0}, Curvature: []float64{0, 0}}
	}
	shape := convex.Surface{Smiles: []convex.Smile{flat(1, 0.20), flat(2, 0.25)}}
	breaches, err := shape.Prove(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d breaches, local vol in the second year %.4f\n", len(breaches), math.Sqrt(shape.LocalVariance(1.5, 0)))
	// Output: 0 breaches, local vol in the second year 0.2915
}
