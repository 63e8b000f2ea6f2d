package black_test

import (
	"fmt"

	"github.com/skewline/skewline/models/black"
)

func Example() {
	call := black.Option{Type: black.Call, Forward: 100, Strike: 100, T: 1}
	fmt.Printf("premium %.2f, delta %.3f\n", call.Price(0.30), call.Greeks(0.30).Delta)

	vol, err := call.ImpliedVol(11.92)
	fmt.Printf("vol %.3f, error %v\n", vol, err)

	call.Strike = 80
	_, err = call.ImpliedVol(19)
	fmt.Println(err)
	// Output:
	// premium 11.92, delta 0.560
	// vol 0.300, error <nil>
	// the call's price 19 is below its intrinsic value 20 (forward 100, strike 80); check the forward or the rate
}
