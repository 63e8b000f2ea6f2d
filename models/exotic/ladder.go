package exotic

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/skewline/skewline/models/black"
)

// Ladder is a vanilla that pays at least its intrinsic value at the furthest
// rung reached. Rungs rise from the strike for a call and fall for a put.
type Ladder struct {
	Type      black.Type
	Strike, T float64
	Rungs     []float64
	Reached   int     // how many rungs were reached before today
	Interval  float64 // as in [Barrier]
}

// Roll is a roll-up put or a roll-down call. On reaching each level but the
// last, the strike moves to that level. The last level knocks the option out.
// Levels rise from the strike for a put and fall for a call.
type Roll struct {
	Type      black.Type
	Strike, T float64
	Levels    []float64
	Reached   int     // how many levels were reached before today
	Interval  float64 // as in [Barrier]
}

// A staircase is what ladders and rolls share: levels passed in order, and a
// payoff that depends on the furthest.
type staircase struct {
	Vanilla
	levels   []float64
	reached  int
	interval float64
	up       bool
}

func (l Ladder) staircase() staircase {
	return staircase{Vanilla{l.Type, l.Strike, l.T}, l.Rungs, l.Reached, l.Interval, l.Type == black.Call}
}

func (r Roll) staircase() staircase {
	return staircase{Vanilla{r.Type, r.Strike, r.T}, r.Levels, r.Reached, r.Interval, r.Type == black.Put}
}

func (s staircase) check() error {
	if err := cmp.Or(s.Vanilla.check(), checkInterval(s.interval, s.T)); err != nil {
		return err
	}
	if len(s.levels) == 0 {
		return errors.New("at least one level is needed")
	}
	if s.reached < 0 || s.reached > len(s.levels) {
		return fmt.Errorf("%d levels are said to have been reached, but there are %d", s.reached, len(s.levels))
	}
	direction := "fall"
	if s.up {
		direction = "rise"
	}
	for i, level := range s.levels {
		if err := positive("level", level); err != nil {
			return err
		}
		if previous := s.step(i); level == previous || level > previous != s.up {
			return fmt.Errorf("the level %g follows %g; the levels must %s from the strike", level, previous, direction)
		}
	}
	return nil
}

// step is the furthest level once n are reached, and the strike before any is.
func (s staircase) step(n int) float64 {
	if n == 0 {
		return s.Strike
	}
	return s.levels[n-1]
}

// shortOf values an option that dies on reaching level number i, from 0.
func (s staircase) shortOf(i int, side black.Type, strike float64, f Flat) float64 {
	if i < s.reached {
		return 0
	}
	b := Barrier{Type: side, Strike: strike, T: s.T, Level: s.levels[i], Up: s.up, Interval: s.interval}
	value, _ := b.formula(f) // a barrier always has a formula
	return value
}

// weigh averages pay(n, final price) over the number of levels n that a path reaches.
func (s staircase) weigh(g *grid, pay func(n int, final float64) float64) func(*path) float64 {
	w := g.watch(0, s.T, s.interval)
	bands := make([]band, len(s.levels))
	for i, level := range s.levels {
		bands[i] = Barrier{Level: level, Up: s.up}.alive()
	}
	return func(p *path) float64 {
		sum, shortOfLast, final := 0.0, 0.0, p.final()
		for n := s.reached; n < len(bands); n++ {
			short, _ := w.follow(p, bands[n])
			sum += (short - shortOfLast) * pay(n, final)
			shortOfLast = short
		}
		return g.finalDiscount() * (sum + (1-shortOfLast)*pay(len(bands), final))
	}
}

func (l Ladder) check() error     { return l.staircase().check() }
func (l Ladder) expiry() float64  { return l.T }
func (l Ladder) dates() []float64 { return watchDates(0, l.T, l.Interval) }

// formula adds to the vanilla, for each rung, a spread that knocks in there.
func (l Ladder) formula(m Market) (float64, error) {
	s, f, side := l.staircase(), flatten(m, l.T, l.Strike), opposite(l.Type)
	value := s.value(f)
	for i := range l.Rungs {
		knockIn := func(strike float64) float64 {
			return Vanilla{side, strike, l.T}.value(f) - s.shortOf(i, side, strike, f)
		}
		value += knockIn(s.step(i+1)) - knockIn(s.step(i))
	}
	return value, nil
}

func (l Ladder) payoff(g *grid) func(*path) float64 {
	s := l.staircase()
	return s.weigh(g, func(n int, final float64) float64 {
		return max(intrinsic(l.Type, final, l.Strike), intrinsic(l.Type, s.step(n), l.Strike))
	})
}

func (r Roll) check() error     { return r.staircase().check() }
func (r Roll) expiry() float64  { return r.T }
func (r Roll) dates() []float64 { return watchDates(0, r.T, r.Interval) }

// formula sums, for each strike, the option that lives between two levels.
func (r Roll) formula(m Market) (float64, error) {
	s, f := r.staircase(), flatten(m, r.T, r.Strike)
	value := 0.0
	for i := range r.Levels {
		value += s.shortOf(i, r.Type, s.step(i), f) - s.shortOf(i-1, r.Type, s.step(i), f)
	}
	return value, nil
}

func (r Roll) payoff(g *grid) func(*path) float64 {
	s := r.staircase()
	return s.weigh(g, func(n int, final float64) float64 {
		if n == len(r.Levels) {
			return 0
		}
		return intrinsic(r.Type, final, s.step(n))
	})
}
