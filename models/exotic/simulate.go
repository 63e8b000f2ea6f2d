package exotic

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/skewline/skewline/internal/normal"
	"github.com/skewline/skewline/internal/parallel"
	"github.com/skewline/skewline/models/black"
)

// Simulation holds the settings of [Simulate]. Zero values are defaults.
type Simulation struct {
	Paths int // 100,000 by default; rounded up to an even number
	Steps int // to expiry, 250 by default; the contract's own dates may add more
	Seed  uint64
}

// An Estimate is the result of a simulation.
type Estimate struct {
	Value, StdErr float64
	// VolMiss is the furthest that the same paths put a vanilla of the same
	// expiry from the market's vol, beyond three standard errors. It is taken at
	// the forward and one total vol to each side. More than 0.001 or so means too
	// few steps or a market with arbitrage, and Value is then biased too.
	VolMiss float64
}

const (
	defaultPaths = 100_000
	defaultSteps = 250
	leastPaths   = 100
	mostPaths    = 1_000_000_000
	mostSteps    = 100_000
	batchPairs   = 500                // antithetic pairs that share one random stream
	streamStride = 0x9e3779b97f4a7c15 // spreads the streams' seeds apart
)

// Simulate values a contract by Monte Carlo under the local vol that m implies.
// Paths take Milstein steps in the log price, in antithetic pairs, and continuous
// barriers and extremes are read off the Brownian bridge between steps. A vanilla
// far out of the money is importance-sampled. The result depends on the seed
// but not on the number of threads.
func Simulate(ctx context.Context, c Contract, m Market, settings Simulation) (Estimate, error) {
	if err := checkInputs(c, m); err != nil {
		return Estimate{}, err
	}
	paths, steps := cmp.Or(settings.Paths, defaultPaths), cmp.Or(settings.Steps, defaultSteps)
	if paths < leastPaths || paths > mostPaths {
		return Estimate{}, fmt.Errorf("%d paths were asked for; use from %d to %d", paths, leastPaths, mostPaths)
	}
	if steps < 1 || steps > mostSteps {
		return Estimate{}, fmt.Errorf("%d steps were asked for; use from 1 to %d", steps, mostSteps)
	}
	if c.expiry() < sameTime {
		return Estimate{Value: settle(c, m)}, nil
	}
	s, err := newSimulator(ctx, c, m, steps)
	if err != nil {
		return Estimate{}, err
	}
	probes := probeVanillas(m, c.expiry())
	switch c := c.(type) {
	case Quanto:
		s.tilt, probes = c.tilt(), nil
	case Vanilla:
		if s.aim = aimAt(c, m); s.aim != 0 {
			probes = []Vanilla{c}
		}
	}
	payoffs := []func(*path) float64{c.payoff(s.grid)}
	for _, probe := range probes {
		payoffs = append(payoffs, probe.payoff(s.grid))
	}
	tallies, err := s.run(ctx, payoffs, (paths+1)/2, settings.Seed)
	if err != nil {
		return Estimate{}, err
	}
	estimate := Estimate{Value: tallies[0].mean, StdErr: tallies[0].standardError()}
	for i, probe := range probes {
		estimate.VolMiss = max(estimate.VolMiss, volMiss(probe, m, tallies[i+1]))
	}
	return estimate, nil
}

// A vanilla is aimed at when it is this many standard deviations out of the money.
const nearestAim, farthestAim = 2, 10

// aimAt returns the drift, per unit of vol, that takes paths to a far strike
// which few or none would otherwise reach.
func aimAt(v Vanilla, m Market) float64 {
	totalVol := math.Sqrt(totalVariance(m, v.T, v.Strike))
	distance := math.Log(v.Strike/m.Forward(v.T))/totalVol + totalVol/2
	if out := sign(v.Type) * distance; out > nearestAim && out < farthestAim {
		return distance / math.Sqrt(v.T)
	}
	return 0
}

func probeVanillas(m Market, t float64) []Vanilla {
	forward := m.Forward(t)
	move := math.Exp(math.Sqrt(totalVariance(m, t, forward)))
	return []Vanilla{{black.Put, forward / move, t}, {black.Put, forward, t}, {black.Call, forward * move, t}}
}

func volMiss(v Vanilla, m Market, simulated tally) float64 {
	forward, totalVol := m.Forward(v.T), math.Sqrt(totalVariance(m, v.T, v.Strike))
	vega := m.Discount(v.T) * forward * normal.PDF(math.Log(forward/v.Strike)/totalVol+totalVol/2) * math.Sqrt(v.T)
	return max(math.Abs(simulated.mean-v.value(m))-3*simulated.standardError(), 0) / vega
}

type simulator struct {
	grid *grid
	rows []volRow
	// Extra drifts per unit of local vol. The paths' weights undo aim, but not tilt.
	tilt, aim float64
	rootSteps []float64 // √dt
}

func newSimulator(ctx context.Context, c Contract, m Market, steps int) (*simulator, error) {
	g := newGrid(stepTimes(c, steps), m)
	rows, err := tabulate(ctx, m, g.times)
	s := &simulator{grid: g, rows: rows}
	for i := range rows {
		s.rootSteps = append(s.rootSteps, math.Sqrt(g.times[i+1]-g.times[i]))
	}
	return s, err
}

// run tallies each payoff. Batches have their own streams and are merged in
// order, which is what makes the result independent of scheduling.
func (s *simulator) run(ctx context.Context, payoffs []func(*path) float64, pairs int, seed uint64) ([]tally, error) {
	batches := make([][]tally, (pairs+batchPairs-1)/batchPairs)
	err := parallel.For(ctx, len(batches), func(b int) error {
		random := rand.New(rand.NewPCG(seed, uint64(b+1)*streamStride))
		one, other := s.newPath(random), s.newPath(random)
		tallies := make([]tally, len(payoffs))
		for range min(batchPairs, pairs-b*batchPairs) {
			oneWeight, otherWeight := s.walk(one, other, random)
			for i, payoff := range payoffs {
				tallies[i].merge(tally{count: 1, mean: (oneWeight*payoff(one) + otherWeight*payoff(other)) / 2})
			}
		}
		batches[b] = tallies
		return nil
	})
	if err != nil {
		return nil, err
	}
	total := make([]tally, len(payoffs))
	for _, batch := range batches {
		for i := range total {
			total[i].merge(batch[i])
		}
	}
	return total, nil
}

func (s *simulator) newPath(random *rand.Rand) *path {
	p := &path{logSpot: make([]float64, len(s.rows)+1), variance: make([]float64, len(s.rows)), random: random}
	p.logSpot[0] = s.grid.logForward[0]
	return p
}

// walk fills an antithetic pair and returns their weights. The state is the log
// of price over forward, whose exponential is a martingale.
func (s *simulator) walk(one, other *path, random *rand.Rand) (oneWeight, otherWeight float64) {
	var x, y, brownian float64
	for i, root := range s.rootSteps {
		row, z, push := &s.rows[i], random.NormFloat64(), (s.tilt+s.aim)*root
		brownian += root * z
		a, aSlope := row.at(x)
		b, bSlope := row.at(y)
		x += milstein(a, aSlope, push+z)
		y += milstein(b, bSlope, push-z)
		one.logSpot[i+1], one.variance[i] = s.grid.logForward[i+1]+x, a*a
		other.logSpot[i+1], other.variance[i] = s.grid.logForward[i+1]+y, b*b
	}
	cost := s.aim * s.aim * s.grid.times[len(s.rows)] / 2
	return math.Exp(-s.aim*brownian - cost), math.Exp(s.aim*brownian - cost)
}

// milstein returns the step in the log price for a normal draw z. Its z² term
// gives each step the skew that Euler's lacks, and its last term is the cumulant
// that keeps the price a martingale, to third order in the move.
func milstein(move, slope, z float64) float64 {
	bend := move * slope / 2
	return move*z + bend*(z*z-1) - (move*move*(0.5+bend) + bend*bend*(1+bend*(4.0/3)))
}

// A tally is a running mean and sum of squared deviations.
type tally struct{ count, mean, squares float64 }

func (t *tally) merge(other tally) {
	count, gap := t.count+other.count, other.mean-t.mean
	t.squares += other.squares + gap*gap*t.count*other.count/count
	t.mean += gap * other.count / count
	t.count = count
}

func (t *tally) standardError() float64 { return math.Sqrt(t.squares / (t.count - 1) / t.count) }
