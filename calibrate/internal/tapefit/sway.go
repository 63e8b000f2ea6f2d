package tapefit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Sway is a trade on which its expiry's ATM vol hangs. It may be the only
// witness of a real move, or mis-booked by too little to be an outlier.
type Sway struct {
	Trade         int     // index in Input.Trades
	With, Without float64 // the ATM vol on the valuation date
}

const (
	// largeSway is the change in log vol from which a trade is reported.
	largeSway = 0.05
	// A trade can win itself a jump in the level or in its expiry, which hides up
	// to hiddenMiss from any linear estimate. So the tape is fitted again without
	// each of the trades that could sway it most.
	hiddenMiss = outlierMiss
	mostRefits = 4
)

// sways returns the trades that alone move an ATM vol by more than largeSway.
func (p *problem) sways(ctx context.Context, outliers []bool) ([]Sway, error) {
	type candidate struct {
		trade, live int
		estimate    float64
	}
	var candidates []candidate
	for i, o := range p.points[:len(outliers)] {
		live := slices.IndexFunc(p.live, func(e *point) bool { return e.Series == o.Series })
		if o.left || live < 0 || p.kept == 1 {
			continue
		}
		if estimate := p.reach(o, p.live[live]); !(estimate <= largeSway) {
			candidates = append(candidates, candidate{i, live, estimate})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.estimate, a.estimate) })
	var sways []Sway
	for _, c := range candidates[:min(len(candidates), mostRefits)] {
		left := slices.Clone(outliers)
		left[c.trade] = true
		rest := newProblem(p.in, left)
		if err := rest.refine(ctx); err != nil {
			return nil, err
		}
		with, without := p.logVol(p.x, p.live[c.live], nil), rest.logVol(rest.x, rest.live[c.live], nil)
		if math.Abs(with-without) > largeSway {
			sways = append(sways, Sway{c.trade, math.Exp(with), math.Exp(without)})
		}
	}
	return sways, nil
}

// reach estimates how far the log vol at one point could move if a trade were
// left out, by the leave-one-out formula of linear least squares.
func (p *problem) reach(trade, at *point) float64 {
	const mostAbsorbed = 0.999
	own, there, mixed := make([]float64, len(p.x)), make([]float64, len(p.x)), make([]float64, len(p.x))
	miss := p.miss(p.x, trade, own)
	p.logVol(p.x, at, there)
	variance := func(gradient []float64) float64 { return math.Pow(p.stdErr(gradient), 2) }
	ownVariance := variance(own)
	covariance := (variance(floats.AddTo(mixed, own, there)) - ownVariance - variance(there)) / 2
	precision := trade.weight * trade.weight
	return math.Abs(covariance*precision) * (hiddenMiss + math.Abs(miss)/(1-min(ownVariance*precision, mostAbsorbed)))
}
