package calibrate

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/datasets"
)

func (r *row) inTheMoney() bool {
	return r.Type == datasets.Call && r.Moneyness < 1 || r.Type == datasets.Put && r.Moneyness >= 1
}

// keepOutOfTheMoney sets aside an in-the-money quote wherever the other side of
// its strike is offered, even with no bid: that side has the tighter spread in
// vol. One that stands alone is kept if its bid has some time value.
func (c *chain) keepOutOfTheMoney() {
	for rows := range c.strikes {
		twin := slices.ContainsFunc(rows, func(r *row) bool { return !r.inTheMoney() && (r.Used || r.Status == NoBid) })
		for _, r := range rows {
			switch {
			case !r.inTheMoney():
			case twin && (r.Used || r.Status == BelowIntrinsic):
				r.setAside(InTheMoney, "")
			case r.Used && r.in.Bid > 0 && math.IsNaN(r.BidVol):
				r.setAside(BelowIntrinsic, fmt.Sprintf("the bid %g holds no time value, so the mid says little of the vol", r.Bid))
			}
		}
	}
}

// A quote is an outlier when its log vol is further from the line through its
// neighbours than the sum of these allowances. They are wide, since a true kink
// or a W-shaped smile must pass.
const (
	outlierNeighbours = 6
	fewestNeighbours  = 4
	flatAllowance     = 0.08
	spreadAllowance   = 2 // times its own half-spread
	scatterAllowance  = 6 // times the neighbours' own distance from the line
	slopeAllowance    = 2 // times the line's rise from the nearest neighbour
)

// dropOutliers sets aside the quotes that stand far off the smile around them.
func (c *chain) dropOutliers() {
	rows := c.used()
	if len(rows) <= fewestNeighbours {
		return
	}
	points := make([]logPoint, len(rows))
	for i, r := range rows {
		points[i] = logPoint{math.Log(r.Moneyness), math.Log(r.Vol)}
	}
	var neighbours []logPoint
	for i, r := range rows {
		first := max(0, min(i-outlierNeighbours/2, len(rows)-outlierNeighbours-1))
		last := min(first+outlierNeighbours+1, len(rows))
		neighbours = append(append(neighbours[:0], points[first:i]...), points[i+1:last]...)
		expected, allowance := predict(neighbours, points[i].k)
		if r.twoSided() {
			allowance += spreadAllowance * math.Log(r.AskVol/r.BidVol) / 2
		}
		if math.Abs(points[i].vol-expected) > allowance {
			r.setAside(Outlier, fmt.Sprintf("its vol is %.2f%% where its neighbours point to %.2f%%", 100*r.Vol, 100*math.Exp(expected)))
		}
	}
}

type logPoint struct{ k, vol float64 }

// predict reads Siegel's repeated-median line through the points at k, and says
// how far from that a sound quote may be. Two bad points in six do not move it.
func predict(points []logPoint, k float64) (expected, allowance float64) {
	var inner, outer [outlierNeighbours]float64
	slopes := outer[:0]
	for _, p := range points {
		chords := inner[:0]
		for _, q := range points {
			if math.Abs(q.k-p.k) > sameStrike {
				chords = append(chords, (q.vol-p.vol)/(q.k-p.k))
			}
		}
		if len(chords) > 0 {
			slopes = append(slopes, median(chords))
		}
	}
	slope := median(slopes)
	levels, nearest := inner[:len(points)], math.Inf(1)
	for i, p := range points {
		levels[i], nearest = p.vol+slope*(k-p.k), min(nearest, math.Abs(k-p.k))
	}
	expected = median(levels)
	for i := range levels {
		levels[i] = math.Abs(levels[i] - expected)
	}
	return expected, flatAllowance + scatterAllowance*median(levels) + slopeAllowance*math.Abs(slope)*nearest
}

// noteFallingVariance tells where the quotes' own total variance at the money
// falls with time, even from a bid to an ask. A model must then either miss
// them or keep the arbitrage.
func (j *job) noteFallingVariance(input []fit.Slice, chains []*chain) {
	var peak float64
	var peakChain *chain
	for i, s := range input {
		above := sort.SearchFloat64s(s.K, 0)
		if above == len(s.K) || above == 0 && s.K[0] > 0 {
			continue
		}
		low, high := math.Inf(1), 0.0
		for n := max(above-1, 0); n <= above; n++ {
			if math.IsNaN(s.BidVol[n]) {
				low, high = min(low, s.Vol[n]), max(high, s.Vol[n])
			} else {
				low, high = min(low, s.BidVol[n]), max(high, s.AskVol[n])
			}
		}
		if high*high*s.T < peak {
			j.notef("the quotes hold a calendar arbitrage: an ATM vol of %.2f%% for %s is too low to follow %.2f%% for %s; "+
				"if they are on different futures, give --ignore-calendar",
				100*high, chains[i].name(), 100*math.Sqrt(peak/peakChain.T), peakChain.name())
		}
		if low*low*s.T > peak {
			peak, peakChain = low*low*s.T, chains[i]
		}
	}
}
