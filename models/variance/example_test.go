package variance_test

import (
	"fmt"
	"log"

	"github.com/skewline/skewline/models/variance"
)

// skewed stands in for a fitted surface, which has the same two methods.
type skewed struct{}

func (skewed) Forward(float64) float64 { return 27000 }
func (skewed) Vol(_, moneyness float64) (float64, error) {
	return 0.22 + 0.3*max(1-moneyness, 0), nil
}

func ExampleSAVI() {
	atm, err := variance.SAVI{}.ATM(skewed{})
	if err != nil {
		log.Fatal(err)
	}
	index, err := variance.SAVI{}.Value(skewed{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("at the money %.0f; the skew lifts the index above it: %t\n", atm, index > atm)
	// Output: at the money 22; the skew lifts the index above it: true
}

func ExampleFuture() {
	future := variance.Future{ListingVariance: 625}
	mark := future.Mark(2.0/3, 900, 600) // a month into three
	fmt.Printf("mark %.2f, profit %.2f, cap %.2f\n", mark, future.Profit(625, mark), future.Ceiling())
	// Output: mark 700.00, profit 75.00, cap 3906.25
}
