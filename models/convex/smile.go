package convex

import (
	"fmt"
	"math"
	"slices"

	"github.com/skewline/skewline/internal/durrleman"
)

// Smile is one expiry's total variance W, with its first two derivatives in
// log-moneyness, at two or more strictly rising knots K. Between two knots it
// is the quintic that matches all three at both; beyond the outer knots, where
// Curvature must be zero, it is straight. So the density is continuous.
type Smile struct {
	T         float64   `json:"t"`
	K         []float64 `json:"k"`
	W         []float64 `json:"w"`
	Slope     []float64 `json:"slope"`
	Curvature []float64 `json:"curvature"`
}

// quintic holds the coefficients of a polynomial, the constant first.
type quintic [6]float64

func (s *Smile) validate() error {
	n := len(s.K)
	if n < 2 || len(s.W) != n || len(s.Slope) != n || len(s.Curvature) != n {
		return fmt.Errorf("k, w, slope and curvature have %d, %d, %d and %d values; they need one length, at least 2",
			n, len(s.W), len(s.Slope), len(s.Curvature))
	}
	for i, k := range s.K {
		if sum := k + s.W[i] + s.Slope[i] + s.Curvature[i]; math.IsNaN(sum) || math.IsInf(sum, 0) {
			return fmt.Errorf("knot %d holds a number that is not finite", i+1)
		}
		if s.W[i] <= 0 {
			return fmt.Errorf("knot %d has total variance %g; it must be positive", i+1, s.W[i])
		}
		if i > 0 && k <= s.K[i-1] {
			return fmt.Errorf("knot %d at k %g does not lie above the one before, at %g", i+1, k, s.K[i-1])
		}
	}
	if s.Curvature[0] != 0 || s.Curvature[n-1] != 0 {
		return fmt.Errorf("the outer knots have curvature %g and %g; it must be 0 where the straight wings join",
			s.Curvature[0], s.Curvature[n-1])
	}
	return nil
}

// piece returns the polynomial in k − origin that holds from k upwards.
func (s *Smile) piece(k float64) (p quintic, origin float64) {
	i, onKnot := slices.BinarySearch(s.K, k)
	if !onKnot {
		i--
	}
	if i < 0 || i == len(s.K)-1 {
		i = max(i, 0)
		return quintic{s.W[i], s.Slope[i]}, s.K[i]
	}
	h := s.K[i+1] - s.K[i]
	r := 1 / h
	// What the parabola from the left knot leaves unmatched at the right one.
	value := (s.W[i+1] - s.W[i] - h*(s.Slope[i]+h*s.Curvature[i]/2)) * r * r * r
	slope := (s.Slope[i+1] - s.Slope[i] - h*s.Curvature[i]) * r * r
	bend := (s.Curvature[i+1] - s.Curvature[i]) * r / 2
	return quintic{
		s.W[i], s.Slope[i], s.Curvature[i] / 2,
		10*value - 4*slope + bend,
		(-15*value + 7*slope - 2*bend) * r,
		(6*value - 3*slope + bend) * r * r,
	}, s.K[i]
}

func (s *Smile) at(k float64) durrleman.Point {
	p, origin := s.piece(k)
	x := k - origin
	return durrleman.Point{
		W:         p[0] + x*(p[1]+x*(p[2]+x*(p[3]+x*(p[4]+x*p[5])))),
		Slope:     p[1] + x*(2*p[2]+x*(3*p[3]+x*(4*p[4]+x*5*p[5]))),
		Curvature: 2*p[2] + x*(6*p[3]+x*(12*p[4]+x*20*p[5])),
	}
}

// around returns the smile as a polynomial in the distance from k, for the
// piece that holds the point inside.
func (s *Smile) around(k, inside float64) quintic {
	p, origin := s.piece(inside)
	for done := range len(p) - 1 {
		for i := len(p) - 2; i >= done; i-- {
			p[i] += (k - origin) * p[i+1]
		}
	}
	return p
}
