package exotic_test

import (
	"fmt"
	"math"

	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/exotic"
)

// A 38-day USDZAR call that locks in its gains at 103% and 106% of spot.
func Example() {
	market := exotic.Flat{Spot: 7.0428, Rate: math.Log(1.06), Yield: math.Log(1.02), Vol: 0.15}
	ladder := exotic.Ladder{Type: black.Call, Strike: 7.0428, T: 38.0 / 365, Rungs: []float64{7.2541, 7.4654}}
	value, err := exotic.Price(ladder, market)
	fmt.Printf("%.4f %v\n", value, err)
	// Output: 0.2031 <nil>
}
