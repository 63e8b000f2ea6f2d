package hedge

import (
	"fmt"
	"math"
)

const (
	deltaUnits  = 1000 // the exchange shows a delta to three places
	mostOptions = 1_000_000_000
)

// Allocate returns the futures that go with a delta trade. A negative count of
// options or of futures is a sale.
//
// The delta is taken to three places. The count is truncated for fewer than
// roundFrom options and rounded from there up. JSE notice A085 states no rule,
// but every row of its tables follows this one with a roundFrom of 100.
func Allocate(options int, delta float64, roundFrom int) (int, error) {
	if !(math.Abs(delta) <= 1) {
		return 0, fmt.Errorf("the delta is %g; it must be between -1 and 1", delta)
	}
	size := math.Abs(float64(options))
	if size > mostOptions {
		return 0, fmt.Errorf("%d options are more than the %d that can be allocated", options, mostOptions)
	}
	futures := -float64(options) * math.Round(delta*deltaUnits) / deltaUnits
	if size >= float64(roundFrom) {
		futures = math.Round(futures)
	}
	return int(futures), nil
}
