package atm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A sighting is the log of an expiry's vol, relative to the index's shape, as
// it stood some days before the newest sighting.
type sighting struct{ t, days, level float64 }

// The curve is taken to be a smooth function of log time, and a stale mark to
// differ from it by the market's drift since: a random walk that neighbouring
// expiries share, and that is larger for short ones. Only the ratios of these
// figures matter. They are round numbers typical of an equity index.
const (
	levelSpread = 1.0   // the level is all but unknown
	tiltSpread  = 0.05  // per unit of log time
	bendSpread  = 0.05  // of departures from a power law
	bendLength  = 2.0   // in log time
	roughness   = 0.004 // of one expiry against its neighbours

	dailyDrift  = 0.03 // of the log of the three-month vol
	driftDecay  = 0.5  // the power of time by which drift falls
	driftOffset = 0.02 // in years; keeps the shortest expiries' drift finite
	driftLength = 20.0 // in log time

	jitter = 1e-13 // keeps the covariance matrix definite
)

func curveCovariance(t, u float64) float64 {
	x, y := math.Log(4*(t+driftOffset)), math.Log(4*(u+driftOffset))
	gap := math.Sqrt(3) * math.Abs(x-y) / bendLength
	covariance := levelSpread*levelSpread + tiltSpread*tiltSpread*x*y + bendSpread*bendSpread*(1+gap)*math.Exp(-gap)
	if t == u {
		covariance += roughness * roughness
	}
	return covariance
}

func driftCovariance(a, b sighting) float64 {
	x, y := math.Log(4*(a.t+driftOffset)), math.Log(4*(b.t+driftOffset))
	return dailyDrift * dailyDrift * min(a.days, b.days) * math.Exp(-driftDecay*(x+y)-math.Abs(x-y)/driftLength)
}

// krige returns the expected level today at each time, given the sightings.
// It passes through those that are zero days old.
func krige(sightings []sighting, times []float64) []float64 {
	n, mean := len(sightings), meanLevel(sightings)
	covariance, departures := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for i, a := range sightings {
		departures.SetVec(i, a.level-mean)
		for j, b := range sightings[:i+1] {
			covariance.SetSym(i, j, curveCovariance(a.t, b.t)+driftCovariance(a, b))
		}
		covariance.SetSym(i, i, covariance.At(i, i)+jitter)
	}
	levels := slices.Repeat([]float64{mean}, len(times))
	var factor mat.Cholesky
	var weights mat.VecDense
	if !factor.Factorize(covariance) || factor.SolveVecTo(&weights, departures) != nil {
		return levels // not reached: roughness and jitter make the matrix definite
	}
	for i, t := range times {
		for j, s := range sightings {
			levels[i] += weights.AtVec(j) * curveCovariance(t, s.t)
		}
	}
	return levels
}

// leastForwardVol keeps a repaired curve clear of zero forward variance, so that
// it survives being rounded for publication.
const leastForwardVol = 0.03

// makeRising moves the total variances that are not fixed as little as it can,
// in least squares, so that they rise with time.
func makeRising(times, variances []float64, fixed []bool) {
	var lastTime, lastVariance float64
	start := 0
	for end := 0; end <= len(times); end++ {
		nextTime, nextVariance := math.Inf(1), math.Inf(1)
		if end < len(times) {
			if !fixed[end] {
				continue
			}
			nextTime, nextVariance = times[end], variances[end]
		}
		// Where the fixed ends leave less room than the floor asks, or conflict,
		// the floor becomes the straight line between them.
		floor := leastForwardVol * leastForwardVol
		for i := start; i < end; i++ {
			floor = min(floor, variances[i]/times[i]/4)
		}
		if end < len(times) {
			floor = min(floor, (nextVariance-lastVariance)/(nextTime-lastTime))
			nextVariance -= floor * nextTime
		}
		free := variances[start:end]
		for i := range free {
			free[i] -= floor * times[start+i]
		}
		poolViolators(free)
		for i := range free {
			free[i] = max(min(free[i], nextVariance), lastVariance-floor*lastTime) + floor*times[start+i]
		}
		if start = end + 1; end < len(times) {
			lastTime, lastVariance = times[end], variances[end]
		}
	}
}

// poolViolators replaces values by the nearest sequence that never falls.
func poolViolators(values []float64) {
	for end := 1; end < len(values); end++ {
		start, mean := end, values[end]
		for start > 0 && values[start-1] > mean {
			start--
			mean += (values[start] - mean) / float64(end-start+1)
		}
		for i := start; i <= end; i++ {
			values[i] = mean
		}
	}
}
