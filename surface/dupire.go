package surface

import (
	"errors"
	"fmt"
	"math"
)

// ErrArbitrage means that a quantity does not exist at a point because the
// surface has an arbitrage there.
var ErrArbitrage = errors.New("the surface has an arbitrage")

// The steps of the finite differences: in k as a share of the total vol, and
// in time as a share of t.
const (
	strikeStep = 2e-3
	timeStep   = 1e-6
)

// Density returns the risk-neutral probability density of the underlying at
// time t, as a share of its forward; divide by the forward for a density in
// price. It is negative where the surface has a butterfly arbitrage.
func (s *Surface) Density(t, moneyness float64) (float64, error) {
	w, err := s.totalVariance(t, moneyness)
	if err != nil {
		return math.NaN(), err
	}
	k := math.Log(moneyness)
	if exact, ok := s.spec.Shape.(interface{ Density(t, k float64) float64 }); ok {
		return exact.Density(t, k), nil
	}
	d := k/math.Sqrt(w) + math.Sqrt(w)/2
	return s.convexity(t, k, w) * math.Exp(-d*d/2) / (moneyness * math.Sqrt(2*math.Pi*w)), nil
}

// LocalVol returns Dupire's local vol at time t, where the underlying stands at
// the given share of its forward. At an expiry it is the value just before.
// Where an arbitrage leaves none, the error wraps ErrArbitrage.
func (s *Surface) LocalVol(t, moneyness float64) (float64, error) {
	w, err := s.totalVariance(t, moneyness)
	if err != nil {
		return math.NaN(), err
	}
	k := math.Log(moneyness)
	var variance float64
	kind := "calendar"
	if exact, ok := s.spec.Shape.(interface{ LocalVariance(t, k float64) float64 }); ok {
		variance = exact.LocalVariance(t, k)
	} else if g := s.convexity(t, k, w); g > 0 {
		variance = (w - s.spec.Shape.TotalVariance(t*(1-timeStep), k)) / (t * timeStep) / g
	} else {
		kind = "butterfly"
	}
	if !positive(variance) {
		return math.NaN(), fmt.Errorf("no local vol at t %g and moneyness %g: %w (%s)", t, moneyness, ErrArbitrage, kind)
	}
	return math.Sqrt(variance), nil
}

// convexity is Gatheral's g: the density over that of a flat smile at the same vol.
func (s *Surface) convexity(t, k, w float64) float64 {
	h := strikeStep * math.Sqrt(w)
	below, above := s.spec.Shape.TotalVariance(t, k-h), s.spec.Shape.TotalVariance(t, k+h)
	slope, bend := (above-below)/(2*h), (above-2*w+below)/(h*h)
	lean := 1 - k*slope/(2*w)
	return lean*lean - slope*slope/4*(1/w+0.25) + bend/2
}
