package black

import (
	"math"
	"math/rand/v2"
	"testing"
)

func logUniform(r *rand.Rand, lo, hi float64) float64 {
	return lo * math.Pow(hi/lo, r.Float64())
}

func TestLogPriceGivesItsVolBack(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 100000 {
		s, k := logUniform(r, 1e-3, 6), logUniform(r, 1e-6, 20)*float64(1-2*r.IntN(2))
		got, err := TotalVolFromLog(k, LogOTMPrice(k, s))
		if err != nil || !(math.Abs(got/s-1) < 1e-10) {
			t.Fatalf("k %v, total vol %v: got %v, %v", k, s, got, err)
		}
	}
}
