package exotic

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/skewline/skewline/internal/normal"
	"github.com/skewline/skewline/models/black"
)

// Barrier is a vanilla that dies, or with In comes alive, when the underlying
// reaches Level. A spot price at or beyond a watched Level has reached it.
//
// With an Interval, the formula moves the level by Broadie, Glasserman and
// Kou's correction, which is poor when spot is within one interval's move of
// the level. Simulation watches on the dates themselves.
type Barrier struct {
	Type      black.Type
	Strike, T float64
	Level     float64
	Up, In    bool // the zero values make a down-and-out

	// Rebate is paid when a knock-out dies, or at expiry if a knock-in never came alive.
	Rebate float64
	// Interval is the years between looks at the level; zero is continuous.
	Interval float64
	// From and Until bound the time for which the level is watched. A zero Until is expiry.
	From, Until float64
}

func (b Barrier) check() error {
	if !(b.From >= 0 && b.From <= b.until() && b.until() <= b.T) {
		return fmt.Errorf("the barrier is watched from %g to %g years; that must lie between today and expiry (%g years)",
			b.From, b.until(), b.T)
	}
	return cmp.Or(b.vanilla().check(), positive("barrier", b.Level), notNegative("rebate", b.Rebate),
		checkInterval(b.Interval, b.T))
}

func (b Barrier) expiry() float64  { return b.T }
func (b Barrier) until() float64   { return cmp.Or(b.Until, b.T) }
func (b Barrier) vanilla() Vanilla { return Vanilla{b.Type, b.Strike, b.T} }
func (b Barrier) dates() []float64 { return watchDates(b.From, b.until(), b.Interval) }

func (b Barrier) alive() band {
	if b.Up {
		return newBand(0, b.Level)
	}
	return newBand(b.Level, 0)
}

func (b Barrier) formula(m Market) (float64, error) {
	f := flatten(m, b.T, b.Strike)
	d, x := newDiffusion(f), math.Log(f.Spot)
	if b.From == 0 {
		return b.onceWatched(d, x), nil
	}
	// Average over the price at From, in standard deviations, on each side of the level.
	mean, totalVol := x+d.drift*b.From, d.vol*math.Sqrt(b.From)
	weighted := func(z float64) float64 { return normal.PDF(z) * b.onceWatched(d, mean+z*totalVol) }
	alive := b.alive().widened(f.Vol, b.Interval)
	level, top := alive.low, reach+totalVol
	if b.Up {
		level = alive.high
	}
	split := min(max((level-mean)/totalVol, -reach), top)
	return f.Discount(b.From) * (integrate(weighted, -reach, split) + integrate(weighted, split, top)), nil
}

// onceWatched is the value at the time From, given the log price x then.
func (b Barrier) onceWatched(d diffusion, x float64) float64 {
	left, watched, alive := b.T-b.From, b.until()-b.From, b.alive()
	if b.From > 0 || alive.contains(x) {
		alive = alive.widened(d.vol, b.Interval)
	}
	vanilla := func(y, t float64) float64 {
		variance := d.vol * d.vol * t
		return blackValue(b.Type, math.Exp(y+d.drift*t+variance/2), b.Strike, variance)
	}
	var out, survival, onExit float64
	switch {
	case !alive.contains(x):
		onExit = 1
	case watched == 0:
		out, survival = vanilla(x, left), 1
	case watched == left:
		out = d.knockOut(b.Type, b.Strike, x, left, alive)
	default:
		span := d.span(x, watched).overlap(alive)
		out = integrate(func(y float64) (density float64) {
			d.images(x, watched, alive, func(sign, logWeight, start float64) {
				density += sign * d.freeDensity(logWeight, start, watched, y)
			})
			return density * vanilla(y, left-watched)
		}, span.low, span.high)
	}
	if b.Rebate > 0 && watched > 0 {
		survival, onExit = d.survival(x, watched, alive), d.paidOnExit(x, watched, alive)
	}
	discount := math.Exp(-d.rate * left)
	if b.In {
		return discount * (max(vanilla(x, left)-out, 0) + b.Rebate*survival)
	}
	return discount*out + b.Rebate*onExit
}

func (b Barrier) payoff(g *grid) func(*path) float64 {
	w := g.watch(b.From, b.until(), b.Interval)
	alive := b.alive()
	return func(p *path) float64 {
		survival, onExit := w.follow(p, alive)
		vanilla := intrinsic(b.Type, p.final(), b.Strike)
		if b.In {
			return g.finalDiscount() * ((1-survival)*vanilla + survival*b.Rebate)
		}
		return g.finalDiscount()*survival*vanilla + onExit*b.Rebate
	}
}

// A Leg is a holding of a [Vanilla] or a [Digital].
type Leg struct {
	Contract Contract
	Quantity float64
}

// StaticHedge returns European options that together are worth the barrier
// option until the level is reached. At that moment they are worth nothing for
// a knock-out, and the vanilla for a knock-in, and must be unwound.
//
// It rests on put-call symmetry (Carr, Ellis and Gupta), so it is exact only
// without carry, as on a future, and with a smile symmetric in log-moneyness.
func (b Barrier) StaticHedge() ([]Leg, error) {
	if err := b.check(); err != nil {
		return nil, err
	}
	if b.Rebate != 0 || b.Interval != 0 || b.From != 0 || b.until() != b.T {
		return nil, errors.New("a static hedge needs a barrier with no rebate that is watched continuously until expiry")
	}
	beyond := black.Put
	if b.Up {
		beyond = black.Call
	}
	ratio := b.Strike / b.Level
	mirror := Leg{Vanilla{beyond, b.Level / ratio, b.T}, ratio}
	// A knock-in is the vanilla's payoff beyond the level, plus the reflection of the rest.
	var knockIn []Leg
	switch atLevel := intrinsic(b.Type, b.Level, b.Strike); {
	case atLevel == 0 && b.Type == beyond: // it cannot pay without passing the level
		if !b.In {
			return nil, nil
		}
		knockIn = []Leg{{b.vanilla(), 1}}
	case atLevel == 0:
		knockIn = []Leg{mirror}
	case b.Type == beyond:
		knockIn = append(b.jump(beyond, atLevel), mirror)
	default:
		knockIn = append(b.jump(beyond, atLevel), Leg{Vanilla{beyond, b.Strike, b.T}, 1})
	}
	if b.In {
		return knockIn, nil
	}
	legs := []Leg{{b.vanilla(), 1}}
	for _, leg := range knockIn {
		legs = append(legs, Leg{leg.Contract, -leg.Quantity})
	}
	return legs, nil
}

// jump returns the legs struck at the level, for a payoff that is not zero there.
func (b Barrier) jump(beyond black.Type, atLevel float64) []Leg {
	return []Leg{
		{Digital{Type: beyond, Strike: b.Level, T: b.T}, 2 * atLevel},
		{Vanilla{beyond, b.Level, b.T}, sign(beyond) * atLevel / b.Level},
	}
}
