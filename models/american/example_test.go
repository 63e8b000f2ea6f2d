package american_test

import (
	"fmt"
	"log"

	"github.com/skewline/skewline/models/american"
	"github.com/skewline/skewline/models/black"
)

func Example() {
	put := american.Option{Type: black.Put, Spot: 36, Strike: 40, T: 1, Rate: 0.06}
	price, err := put.Price(0.20)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("American %.3f, European %.3f\n", price, put.European().Price(0.20))
	// Output: American 4.487, European 3.844
}
