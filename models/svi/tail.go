package svi

import (
	"math"

	"github.com/skewline/skewline/internal/normal"
	"github.com/skewline/skewline/models/black"
)

// A tail prices the calls beyond a log-moneyness, start, at a constant times
// strike^−power. That is convex and falls to zero, so it holds no arbitrage, and
// total variance is straight far out. A put tail is the call tail of the smile's
// mirror image.
type tail struct{ start, totalVol, power float64 }

func (s Smile) tail(k float64) tail {
	r := math.Hypot(k-s.M, s.Sigma)
	v, start := math.Sqrt(s.TotalVariance(k)), math.Abs(k)
	outwardSlope := s.B * (s.Rho + (k-s.M)/r) * k / start
	near, far := normal.Mills(start/v-v/2), normal.Mills(start/v+v/2)
	return tail{start, v, (far - outwardSlope/(2*v)) / (near - far)}
}

func (t tail) totalVariance(k float64) float64 {
	v, err := black.TotalVolFromLog(k, black.LogOTMPrice(t.start, t.totalVol)-t.power*(k-t.start))
	if err != nil {
		return math.NaN()
	}
	return v * v
}

func (s Smile) tailsFall() bool {
	return (s.Low == 0 || s.Low < 0 && s.tail(s.Low).power > 0) && (s.High == 0 || s.High > 0 && s.tail(s.High).power > 0)
}
