package convexfit

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/skewline/skewline/calibrate/internal/fit"
)

// ssvi is Gatheral and Jacquier's power-law surface, free of arbitrage since
// eta·(1+|rho|) ≤ 2.
func ssvi(t, k float64) float64 {
	const rho, eta = -0.7, 1.1
	theta := 0.04 * t
	x := k * eta / math.Sqrt(theta*(1+theta))
	return math.Sqrt(theta / 2 * (1 + rho*x + math.Sqrt((x+rho)*(x+rho)+1-rho*rho)) / t)
}

// quoted returns synthetic quotes from −6 to +2.5 deviations, with mids up to
// 0.8 half-spreads from the truth. A half-spread of 0 gives exact bare vols.
func quoted(vol func(t, k float64) float64, times []float64, strikes int, half float64) fit.Input {
	random := rand.New(rand.NewPCG(1, 2))
	var input fit.Input
	for _, t := range times {
		s := fit.Slice{T: t, Forward: 100}
		for i := range strikes {
			k := (-6 + 8.5*(float64(i)+0.5)/float64(strikes)) * vol(t, 0) * math.Sqrt(t)
			add(&s, k, vol(t, k)+0.8*half*(2*random.Float64()-1), half)
		}
		input.Slices = append(input.Slices, s)
	}
	return input
}

func add(s *fit.Slice, k, vol, half float64) {
	if half == 0 {
		half = math.NaN()
	}
	s.K, s.Vol, s.Weight = append(s.K, k), append(s.Vol, vol), append(s.Weight, 1)
	s.BidVol, s.AskVol = append(s.BidVol, max(vol-half, 0)), append(s.AskVol, vol+half)
}

func shift(s fit.Slice, i int, by float64) {
	s.Vol[i], s.BidVol[i], s.AskVol[i] = s.Vol[i]+by, s.BidVol[i]+by, s.AskVol[i]+by
}

// hostile returns a synthetic day that is full of arbitrage: levels that jump
// between expiries, steep skews, noise beyond the spread, one to sixty strikes.
func hostile(seed uint64) fit.Input {
	random := rand.New(rand.NewPCG(seed, 7))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	input := fit.Input{IgnoreCalendar: random.IntN(5) == 0}
	t, level, skew := between(1e-4, 0.5), between(0.03, 1.5), 0.3*random.NormFloat64()
	noise, jump, bare := between(1e-4, 0.1), between(1e-3, 0.3), random.IntN(3) == 0
	for range 1 + random.IntN(8) {
		s := fit.Slice{T: t, Forward: 100}
		atm, width, centre := level*math.Exp(jump*random.NormFloat64()), between(0.3, 5), random.NormFloat64()
		zs := make([]float64, int(between(1, 61)))
		for i := range zs {
			zs[i] = centre + width*(2*random.Float64()-1)
		}
		slices.Sort(zs)
		for _, z := range zs {
			vol := atm * math.Exp(skew*math.Asinh(z)+0.1*math.Log1p(z*z)+noise*random.NormFloat64())
			half := vol * between(0.002, 0.05)
			if bare {
				half = 0
			}
			add(&s, z*level*math.Sqrt(t), vol, half)
		}
		input.Slices = append(input.Slices, s)
		if t *= 1 + between(1e-3, 5); t > 15 {
			break
		}
	}
	return input
}
