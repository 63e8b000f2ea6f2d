package solve_test

import (
	"errors"
	"math"
	"testing"

	"github.com/skewline/skewline/internal/solve"
)

func TestRoot(t *testing.T) {
	for name, c := range map[string]struct {
		f            func(float64) float64
		lo, hi, want float64
	}{
		"cosine":      {math.Cos, 0, 3, math.Pi / 2},
		"steep":       {func(x float64) float64 { return math.Exp(x) - 2 }, -50, 50, math.Ln2},
		"triple root": {func(x float64) float64 { return (x - 1) * (x - 1) * (x - 1) }, 5, -2, 1},
		"step":        {func(x float64) float64 { return math.Copysign(1, x-0.3) }, 0, 1, 0.3},
	} {
		if got, err := solve.Root(c.f, c.lo, c.hi); err != nil || math.Abs(got-c.want) > 1e-15 {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, c.want)
		}
	}
	if _, err := solve.Root(math.Exp, 0, 1); !errors.Is(err, solve.ErrNoRoot) {
		t.Errorf("exp has no root, but the error is %v", err)
	}
}

func TestMinimum(t *testing.T) {
	if got := solve.Minimum(math.Cos, 0, 5, 1e-9); math.Abs(got-math.Pi) > 1e-7 {
		t.Errorf("cosine is least at %v", got)
	}
}
