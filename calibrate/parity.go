package calibrate

import (
	"math"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/robust"
)

// pair is a call and a put at one strike. Parity says that
//
//	gap = discount × (forward − strike)
type pair struct {
	strike, gap float64
	spread      float64 // half the two spreads together, or 0 for bare prices
}

const (
	madToDeviation = 1.4826 // for normal errors
	biweightReach  = 4.685  // deviations beyond which a point has no weight
	robustRounds   = 8

	// midNoise is the least error of a pair's mid, as a share of its spread.
	midNoise = 0.15
	// sharedError widens a slope's standard error, as one market maker's
	// quotes err together.
	sharedError = 3
	// exactNoise and fewNoise are the least error of bare prices as a share of
	// the strike, and the error assumed where they are too few to show it.
	exactNoise = 1e-12
	fewNoise   = 1e-4
	fewPairs   = 4
)

// premium returns the row's mid and half its spread, or else its bare price.
func (r *row) premium() (mid, halfSpread float64, ok bool) {
	if r.in.Bid > 0 || r.in.Ask > 0 {
		return (r.in.Bid + r.in.Ask) / 2, (r.in.Ask - r.in.Bid) / 2, r.in.Bid > 0 && r.in.Ask >= r.in.Bid
	}
	return r.in.Price, 0, r.in.Price > 0
}

func (c *chain) pairs() []pair {
	var pairs []pair
	for rows := range c.strikes {
		var call, put *row
		for _, r := range rows {
			if _, _, ok := r.premium(); ok && r.Used && r.Type == datasets.Call {
				call = r
			} else if ok && r.Used && r.Type == datasets.Put {
				put = r
			}
		}
		if call != nil && put != nil {
			callMid, callSpread, _ := call.premium()
			putMid, putSpread, _ := put.premium()
			pairs = append(pairs, pair{call.Strike, callMid - putMid, callSpread + putSpread})
		}
	}
	return pairs
}

// scales returns each pair's error up to a common factor, and the least that
// the factor can be. A locked or very tight pair must not outvote the rest.
func scales(pairs []pair) (scale []float64, leastFactor float64) {
	spreads := make([]float64, len(pairs))
	for i, p := range pairs {
		spreads[i] = p.spread
	}
	floor, leastFactor := robust.Median(spreads)/4, midNoise
	if floor == 0 {
		floor, leastFactor = pairs[len(pairs)/2].strike*fewNoise, exactNoise/fewNoise
	}
	if len(pairs) < fewPairs {
		leastFactor = 1
	}
	for _, p := range pairs {
		scale = append(scale, max(p.spread, floor))
	}
	return scale, leastFactor
}

// biweights returns Tukey's weights over the squared scales, for the misses of
// a robust fit, and the common factor of the scales that those misses show.
func biweights(misses, scale []float64, leastFactor float64) (weights []float64, factor float64) {
	weights = make([]float64, len(misses))
	for i, miss := range misses {
		weights[i] = math.Abs(miss / scale[i])
	}
	factor = max(madToDeviation*robust.Median(weights), leastFactor)
	for i, miss := range misses {
		u := miss / (scale[i] * factor * biweightReach)
		weights[i] = math.Pow(max(1-u*u, 0)/scale[i], 2)
	}
	return weights, factor
}

// parityDiscount regresses the gaps on the strikes, ignoring stale pairs. It
// returns the discount factor and its standard error, or NaN.
func parityDiscount(pairs []pair) (discount, stdErr float64) {
	if len(pairs) < 2 {
		return math.NaN(), math.NaN()
	}
	// The median slope of chords a quarter of the range long survives over a
	// quarter of the pairs being stale.
	reach := max(len(pairs)/4, 1)
	var slopes []float64
	for i, p := range pairs[reach:] {
		slopes = append(slopes, (pairs[i].gap-p.gap)/(p.strike-pairs[i].strike))
	}
	discount = robust.Median(slopes)
	misses := make([]float64, len(pairs))
	for i, p := range pairs {
		misses[i] = p.gap + discount*p.strike
	}
	level := robust.Median(misses)
	scale, leastFactor := scales(pairs)
	for range robustRounds {
		for i, p := range pairs {
			misses[i] = p.gap - (level - discount*p.strike)
		}
		weights, factor := biweights(misses, scale, leastFactor)
		var total, strike, gap, cross, square float64
		for i, p := range pairs {
			total, strike, gap = total+weights[i], strike+weights[i]*p.strike, gap+weights[i]*p.gap
		}
		strike, gap = strike/total, gap/total
		for i, p := range pairs {
			cross += weights[i] * (p.strike - strike) * (p.gap - gap)
			square += weights[i] * (p.strike - strike) * (p.strike - strike)
		}
		discount, stdErr = -cross/square, sharedError*factor/math.Sqrt(square)
		level = gap + discount*strike
	}
	return discount, stdErr
}

// parityForward returns the forward that the pairs imply at a discount factor,
// ignoring stale pairs and trusting those near the money most.
func parityForward(pairs []pair, discount float64) float64 {
	implied, misses := make([]float64, len(pairs)), make([]float64, len(pairs))
	for i, p := range pairs {
		implied[i] = p.strike + p.gap/discount
	}
	copy(misses, implied)
	forward := robust.Median(misses)
	for i, p := range pairs {
		misses[i] = math.Abs(p.strike - forward)
	}
	near := robust.Median(misses)/2 + forward*exactNoise
	scale, leastFactor := scales(pairs)
	for range robustRounds {
		for i := range pairs {
			misses[i] = implied[i] - forward
		}
		weights, _ := biweights(misses, scale, leastFactor)
		var total, shift float64
		for i, p := range pairs {
			distance := (p.strike - forward) / near
			weight := weights[i] / (1 + distance*distance)
			total, shift = total+weight, shift+weight*misses[i]
		}
		forward += shift / total
	}
	return forward
}
