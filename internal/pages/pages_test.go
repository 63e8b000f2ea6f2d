package pages

import (
	"slices"
	"testing"
)

func TestMakeGivesZeros(t *testing.T) {
	for _, n := range []int{0, 3, largeBytes/8 + 1} {
		if got := Make[float64](n); !slices.Equal(got, make([]float64, n)) {
			t.Errorf("a slice of %d has length %d, or is not all zero", n, len(got))
		}
	}
}
