package slicefit

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/skewline/skewline/calibrate/internal/fittest"
)

func TestPoolingShiftsTheSquaresOfAnyLineByOneConstant(t *testing.T) {
	squares := func(p Points, level, slope float64) (sum float64) {
		for i, k := range p.K {
			residual := p.Root[i] * (level + slope*k - p.Vol[i])
			sum += residual * residual
		}
		return sum
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		for _, s := range fittest.Wild(random) {
			all, pooled := All(s), Pooled(s, 4)
			first, second := squares(all, 0.2, 0)-squares(pooled, 0.2, 0), squares(all, 1, -3)-squares(pooled, 1, -3)
			if len(pooled.K) > 16 || math.Abs(first-second) > 1e-10*squares(all, 1, -3) {
				t.Fatalf("%d points for %d: shifts %g and %g", len(pooled.K), len(s.K), first, second)
			}
		}
	}
}
