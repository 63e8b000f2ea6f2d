package tapefit

import (
	"math"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/models/essvi"
	"github.com/skewline/skewline/surface"
)

// ESSVI is the extended SSVI surface, which has no static arbitrage. Its
// coordinates are the ATM vol, Psi over the root of Theta, and Rho.
type ESSVI struct{}

const strongestRho = 0.999

func (ESSVI) traits() traits {
	return traits{centre: coordinates{0, -0.3, 0}, spread: coordinates{0, 0.7, 0.8}, reach: 5}
}

func (e ESSVI) smile(n node) surface.Smile { return e.slice(n) }

func (ESSVI) slice(n node) essvi.Slice {
	s := essvi.Slice{T: n.t, Theta: math.Exp(2*n.at[0]) * n.t, Rho: strongestRho * math.Tanh(n.at[2])}
	s.Psi = math.Exp(n.at[1]) * math.Sqrt(s.Theta)
	return s
}

// greatestPsi is just inside the butterfly conditions, and smooth at Rho = 0.
func greatestPsi(s essvi.Slice) float64 {
	wing := 1 + math.Hypot(s.Rho, 0.05)
	return min(4/wing, math.Sqrt(4*s.Theta/wing))
}

func (e ESSVI) limits(before, n node) []float64 {
	near, far := e.slice(before), e.slice(n)
	butterfly := math.Log(greatestPsi(far) / far.Psi)
	if before.t == 0 {
		return []float64{butterfly}
	}
	theta, psi := math.Log(far.Theta/near.Theta), math.Log(far.Psi/near.Psi)
	return []float64{
		butterfly, theta - leastRise*math.Log(n.t/before.t), theta - psi,
		psi + math.Log((1+far.Rho)/(1+near.Rho)), psi + math.Log((1-far.Rho)/(1-near.Rho)),
	}
}

func (e ESSVI) finish(nodes []node, _ []float64, ignoreCalendar bool) (surface.Shape, [][]fit.Parameter) {
	var joined essvi.Surface
	var apart surface.Smiles
	var named [][]fit.Parameter
	for i, n := range nodes {
		s := e.slice(n)
		if s.Psi = min(s.Psi, greatestPsi(s)); i > 0 && !ignoreCalendar {
			s = follow(joined.Slices[i-1], s)
		}
		joined.Slices = append(joined.Slices, s)
		apart.T, apart.Smiles = append(apart.T, n.t), append(apart.Smiles, s)
		named = append(named, parameters([]string{"theta", "psi", "rho"}, s.Theta, s.Psi, s.Rho))
	}
	if ignoreCalendar {
		return apart, named
	}
	return joined, named
}

// follow makes exact the calendar conditions, which the fit's soft limits leave
// broken by a hair where they bind. Some Psi always serves once Rho is the
// earlier slice's.
func follow(before, s essvi.Slice) essvi.Slice {
	const steps = 1000
	s.Theta = max(s.Theta, before.Theta*math.Pow(s.T/before.T, leastRise/2))
	wanted := s.Rho
	for step := range steps {
		s.Rho = wanted + (before.Rho-wanted)*float64(step)/steps
		least := before.Psi * max((1+before.Rho)/(1+s.Rho), (1-before.Rho)/(1-s.Rho))
		if most := min(before.Psi*s.Theta/before.Theta, greatestPsi(s)); least <= most {
			s.Psi = min(max(s.Psi, least), most)
			return s
		}
	}
	s.Rho, s.Psi = before.Rho, before.Psi
	return s
}
