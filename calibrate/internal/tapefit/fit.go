// Package tapefit fits one surface to a few weeks of scattered trades.
//
// A smile has three coordinates: level, and two for its shape. Each is a smooth
// function of time to expiry, so every trade informs every expiry. Each past day
// has its own offsets, tied to the next day's as a random walk that ends at zero
// on the valuation date, so a move in the market is not read as skew. Residuals
// are in log vol. The fit is the most probable surface under weak priors, with
// heavy tails for both trades and daily moves.
package tapefit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/internal/civil"
	"github.com/skewline/skewline/surface"
)

// Trade is one traded vol, as it stood on its own day.
type Trade struct {
	Date          civil.Date
	Series        int // its expiry's index in Input.Times
	T, K          float64
	Vol, Forward  float64
	Contracts     float64 // zero where unknown
	PriorVolError float64 // set in Input.Prior only, where the earlier fit gave one
}

// Input is a tape and the settings of its fit.
type Input struct {
	Date civil.Date
	// Times holds each expiry's years from Date, rising. Those that are not
	// positive have expired: their trades count, but they get no slice.
	Times  []float64
	Trades []Trade // in the order in which they were done
	Prior  []Trade // points read off an earlier surface, on its own day

	Family         Family
	HalfLife       float64 // of a trade's weight, in calendar days
	KeepOutliers   bool
	IgnoreCalendar bool // each expiry is on a different future
}

// TradeFit tells how one trade fared.
type TradeFit struct {
	Fitted  float64 // the model's vol for it on its own day
	Weight  float64 // relative to the mean of those used
	Outlier bool
}

// Slice is one expiry on the valuation date.
type Slice struct {
	Forward    float64
	Parameters []fit.Parameter // none for one that has expired
}

// Output is the surface on the valuation date, with a Slice for each of
// Input.Times and a TradeFit for each of Input.Trades.
type Output struct {
	Shape      surface.Shape
	Bands      *surface.Bands
	Slices     []Slice
	Trades     []TradeFit
	Sways      []Sway
	Parameters []fit.Parameter
	Converged  bool
}

// A trade is an outlier if it misses by both of these: a number of standard
// deviations of the prediction, and a distance in log vol.
const (
	outlierScore = 5.0
	outlierMiss  = 0.2
	// suspectMiss is the distance from the rough first fit beyond which a trade
	// is kept out of the fit that judges it.
	suspectMiss = 0.2
	// widestMiss caps the benefit of the doubt that a trade gets for lying where
	// the others say little, so that one at several times the vol is never let in.
	widestMiss = 1.0
)

// Fit returns the surface. The outliers have no part in it: the result is that
// of the tape without them.
func Fit(ctx context.Context, in Input) (Output, error) {
	if len(in.Trades)+len(in.Prior) == 0 || len(in.Times) == 0 || in.Times[len(in.Times)-1] <= 0 {
		return Output{}, errors.New("a tape needs a trade or a prior, and an expiry that has not passed")
	}
	// Whether a trade is mis-booked does not depend on the model asked for, so
	// the family that follows real smiles best is always the judge.
	judging := in
	judging.Family = ESSVI{}
	p, outliers, err := withoutOutliers(ctx, judging)
	if err == nil && in.Family != judging.Family {
		p = newProblem(in, outliers)
		err = p.refine(ctx)
	}
	if err != nil {
		return Output{}, err
	}
	out := p.output(outliers)
	out.Sways, err = p.sways(ctx, outliers)
	return out, err
}

// withoutOutliers fits and judges in turn, until the verdicts stand.
func withoutOutliers(ctx context.Context, in Input) (*problem, []bool, error) {
	const rounds = 3
	left, err := suspects(ctx, in)
	if err != nil {
		return nil, nil, err
	}
	for round := 1; ; round++ {
		if len(in.Prior) == 0 && !slices.Contains(left, false) {
			return nil, nil, fmt.Errorf("the %d trades contradict each other, so that none can be trusted; check their vols and futures references", len(left))
		}
		p := newProblem(in, left)
		if err := p.refine(ctx); err != nil {
			return nil, nil, err
		}
		outliers := p.outliers()
		if round == rounds || slices.Equal(outliers, left) {
			return p, left, nil
		}
		left = outliers
	}
}

// suspects returns the trades that lie far from a rough fit of least absolute
// errors, which a few wild ones cannot bend.
func suspects(ctx context.Context, in Input) ([]bool, error) {
	far := make([]bool, len(in.Trades))
	if in.KeepOutliers {
		return far, nil
	}
	p := newProblem(in, far)
	if err := p.screen(ctx); err != nil {
		return nil, err
	}
	for i, o := range p.points[:len(in.Trades)] {
		far[i] = !(math.Abs(p.miss(p.x, o, nil)) <= suspectMiss*o.slack)
	}
	return far, nil
}

// outliers judges every trade, those left out of the fit too.
func (p *problem) outliers() []bool {
	outliers := make([]bool, len(p.in.Trades))
	gradient := make([]float64, len(p.x))
	for i, o := range p.points[:len(outliers)] {
		miss := math.Abs(p.miss(p.x, o, gradient))
		limit := min(max(outlierMiss, outlierScore*p.noise)*o.slack, widestMiss)
		if miss > limit && o.left {
			limit = max(limit, min(outlierScore*math.Hypot(p.noise*o.wing, p.stdErr(gradient)), widestMiss))
		}
		outliers[i] = !(miss <= limit) && !p.in.KeepOutliers
	}
	return outliers
}
