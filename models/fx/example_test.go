package fx_test

import (
	"fmt"
	"log"

	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/fx"
)

func Example() {
	usdzar := fx.Market{Spot: 7.0428, DomesticRate: 0.06, ForeignRate: 0.02, Compounding: fx.Annual}
	forward, err := usdzar.Forward(fx.Term{T: 38.0 / 365})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("call %.5f\n", forward.Option(black.Call, 7.0428).Price(0.15))

	quote := fx.Quote{
		Forward: forward, ATM: 0.15, DeltaConvention: fx.AdjustedSpotDelta,
		Wings: []fx.Wing{{Delta: 0.25, RiskReversal: 0.03, Butterfly: 0.005}},
	}
	pillars, err := quote.Pillars()
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range pillars {
		fmt.Printf("%v: strike %.2f, vol %.1f%%\n", p, p.Strike, 100*p.Vol)
	}
	// Output:
	// call 0.14993
	// 25-delta put: strike 6.86, vol 14.0%
	// at the money: strike 7.06, vol 15.0%
	// 25-delta call: strike 7.34, vol 17.0%
}
