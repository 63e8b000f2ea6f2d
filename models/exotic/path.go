package exotic

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

// sameTime is the gap in years, about 30 ms, below which two times are one.
const sameTime = 1e-9

// A grid holds the times of a simulation, from zero to expiry.
type grid struct{ times, logForward, discount []float64 }

func newGrid(times []float64, m Market) *grid {
	g := &grid{times: times}
	for _, t := range times {
		g.logForward = append(g.logForward, math.Log(m.Forward(t)))
		g.discount = append(g.discount, m.Discount(t))
	}
	return g
}

// stepTimes returns the contract's dates with about the given number of steps
// among them. Steps are even in √t: local vol changes fastest near today.
func stepTimes(c Contract, steps int) []float64 {
	dates := append(slices.Clone(c.dates()), c.expiry())
	slices.Sort(dates)
	times := []float64{0}
	for _, date := range dates {
		last := times[len(times)-1]
		if date-last < sameTime {
			continue
		}
		from, gap := math.Sqrt(last), math.Sqrt(date)-math.Sqrt(last)
		count := math.Ceil(float64(steps) * gap / math.Sqrt(c.expiry()))
		for i := 1.0; i < count; i++ {
			root := from + gap*i/count
			times = append(times, root*root)
		}
		times = append(times, date)
	}
	return times
}

func (g *grid) finalDiscount() float64 { return g.discount[len(g.discount)-1] }

// index finds one of the contract's dates.
func (g *grid) index(t float64) int {
	return min(sort.SearchFloat64s(g.times, t-sameTime), len(g.times)-1)
}

func (g *grid) indices(times []float64) []int {
	found := make([]int, len(times))
	for i, t := range times {
		found[i] = g.index(t)
	}
	return found
}

// A path is one history of the underlying on a grid.
type path struct {
	logSpot  []float64
	variance []float64 // of the step from each time to the next
	random   *rand.Rand
	settled  float64 // the price of a path that has no steps, which a logarithm would round
}

func (p *path) final() float64 {
	if p.settled > 0 {
		return p.settled
	}
	return math.Exp(p.logSpot[len(p.logSpot)-1])
}

// mostLooks bounds the dates on which a level is watched, and so a path's length.
const mostLooks = 100_000

func checkInterval(interval, expiry float64) error {
	if interval > 0 && expiry/interval > mostLooks {
		return fmt.Errorf("a look every %g years makes over %d looks; watch continuously instead", interval, mostLooks)
	}
	return notNegative("monitoring interval", interval)
}

// watchDates returns the ends of a watch and the looks between, counted back from its end.
func watchDates(from, until, interval float64) []float64 {
	dates := []float64{until}
	for n := 1.0; interval > 0 && until-n*interval > from+sameTime; n++ {
		dates = append(dates, until-n*interval)
	}
	dates = append(dates, from)
	slices.Reverse(dates)
	return dates
}

// A watch says when a path is compared with a level: at each look and, if it is
// continuous, on the Brownian bridge from the first look to the last.
type watch struct {
	grid       *grid
	looks      []int
	continuous bool
}

func (g *grid) watch(from, until, interval float64) watch {
	return watch{g, g.indices(watchDates(from, until, interval)), interval == 0}
}

// follow returns the chance that the path stays inside alive, given its points,
// and the value of one unit paid when it leaves.
func (w watch) follow(p *path, alive band) (survival, onExit float64) {
	discount := w.grid.discount
	if first := w.looks[0]; !alive.contains(p.logSpot[first]) {
		return 0, discount[first]
	}
	if !w.continuous {
		for _, i := range w.looks {
			if !alive.contains(p.logSpot[i]) {
				return 0, discount[i]
			}
		}
		return 1, 0
	}
	survival = 1
	for i := w.looks[0]; i < w.looks[1] && survival > 0; i++ {
		if exit := bridgeExit(p.logSpot[i], p.logSpot[i+1], p.variance[i], alive); exit > 0 {
			onExit += survival * exit * (discount[i] + discount[i+1]) / 2
			survival *= 1 - exit
		}
	}
	return survival, onExit
}

// farFromLevel is the value of (level−a)(level−b)/variance above which a bridge
// from a to b reaches the level with a chance below 1e-13.
const farFromLevel = 15

// bridgeExit is the chance that a Brownian bridge from a, inside alive, to b leaves alive.
func bridgeExit(a, b, variance float64, alive band) float64 {
	if !alive.contains(b) {
		return 1
	}
	below, above := (a-alive.low)*(b-alive.low), (alive.high-a)*(alive.high-b)
	if max(below, above) > farFromLevel*variance {
		if nearer := min(below, above); nearer < farFromLevel*variance {
			return math.Exp(-2 * nearer / variance)
		}
		return 0
	}
	// Both levels are within reach, so their reflections in each other count too.
	d := diffusion{vol: math.Sqrt(variance)}
	stay := 0.0
	d.images(a, 1, alive, func(sign, _, start float64) {
		stay += sign * math.Exp(((b-a)*(b-a)-(b-start)*(b-start))/(2*variance))
	})
	return min(max(1-stay, 0), 1)
}

// extreme returns the highest log price seen (side +1) or the lowest (−1), or
// record if that is further out.
func (w watch) extreme(p *path, side, record float64) float64 {
	best := side * record
	if !w.continuous {
		for _, i := range w.looks {
			best = max(best, side*p.logSpot[i])
		}
		return side * best
	}
	for i, variance := range p.variance {
		// Drawn even when unused, so that a bumped market sees the same numbers.
		uniform := 1 - p.random.Float64()
		a, b := side*p.logSpot[i], side*p.logSpot[i+1]
		if (best-a)*(best-b) < farFromLevel*variance {
			best = max(best, (a+b+math.Sqrt((b-a)*(b-a)-2*variance*math.Log(uniform)))/2)
		}
	}
	return side * best
}
