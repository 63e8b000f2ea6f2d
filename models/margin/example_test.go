package margin_test

import (
	"fmt"
	"log"

	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/margin"
)

func ExampleBand() {
	band := margin.Band{Deviation: 0.01243358}
	fmt.Printf("move %.3f%%, margin %.0f\n", 100*band.Move(), band.Margin(6.92, 1000))
	// Output: move 4.448%, margin 308
}

func ExampleScan_Option() {
	scan := margin.Scan{FuturesMargin: 1000, ContractSize: 100, VSR: 0.045, RPVE: 0.0053, Horizon: 1.0 / 365}
	long, err := scan.Option(black.Option{Type: black.Call, Forward: 100, Strike: 100, T: 1}, 0.30, nil)
	if err != nil {
		log.Fatal(err)
	}
	short := margin.RiskArray{}.Add(-1, long)
	fmt.Printf("the seller posts %.0f against %s\n", short.Margin(), short.Worst())
	// Output: the seller posts 819 against price +100% of margin, vol up
}
