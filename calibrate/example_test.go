package calibrate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/skewline/skewline/calibrate"
	"github.com/skewline/skewline/datasets"
)

// Yield-X published an ATM vol of 14.571% for the June 2011 USDZAR future.
func Example() {
	quotes, err := datasets.ReadQuotes("../datasets/samples/files/usdzar-2011-02-vols.csv", datasets.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := calibrate.Surface(context.Background(), quotes, calibrate.Options{Date: datasets.NewDate(2011, 2, 7)})
	if err != nil {
		log.Fatal(err)
	}
	june := result.Slices[1]
	vol, err := result.Surface.Vol(june.T, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, %s: %.4f, with %d breaches\n", result.Model, june.Expiry, vol, len(result.Audit.Breaches))
	// Output: convex, 2011-06-13: 0.1457, with 0 breaches
}
