package money

import (
	"math"
	"testing"
)

func TestRound(t *testing.T) {
	for _, c := range []struct{ amount, step, want float64 }{{309.9, 5, 310}, {-312.4, 5, -310}, {0.3501, Cent, 0.35}, {1.234, 0, 1.234}, {-0.001, Cent, 0}} {
		if got := Round(c.amount, c.step); got != c.want || math.Signbit(got) != math.Signbit(c.want) {
			t.Errorf("%g in steps of %g is %g, want %g", c.amount, c.step, got, c.want)
		}
	}
}
