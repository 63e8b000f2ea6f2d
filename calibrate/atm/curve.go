package atm

import (
	"math"
	"slices"

	"github.com/skewline/skewline/datasets"
)

// curveOf is a positive function of time to expiry that is a power of time
// between its points and flat beyond them. With no points it is 1.
type curveOf struct{ t, value []float64 }

func (c *curveOf) add(t, value float64) { c.t, c.value = append(c.t, t), append(c.value, value) }

func (c curveOf) at(t float64) float64 {
	i, _ := slices.BinarySearch(c.t, t)
	switch {
	case len(c.t) == 0:
		return 1
	case i == 0:
		return c.value[0]
	case i == len(c.t):
		return c.value[i-1]
	}
	return c.value[i-1] * math.Pow(c.value[i]/c.value[i-1], math.Log(t/c.t[i-1])/math.Log(c.t[i]/c.t[i-1]))
}

// shapeOf returns an underlying's term structure without its events.
func shapeOf(marks []Mark, events eventDays) curveOf {
	var shape curveOf
	for _, m := range marks {
		if vol, _ := events.strip(m.Vol, m.Date, m.Expiry); m.hasVol() {
			shape.add(m.years(), vol)
		}
	}
	return shape
}

// eventDays are one underlying's events.
type eventDays []datasets.Event

// variance returns that of the events after one day's close, up to an expiry.
func (events eventDays) variance(after, expiry datasets.Date) float64 {
	var sum float64
	for _, event := range events {
		if event.Date > after && event.Date <= expiry {
			sum += event.Move * event.Move
		}
	}
	return sum
}

// leastOrdinaryShare is the part of a mark's variance that events must leave
// for ordinary days, if the mark is to be taken as holding them.
const leastOrdinaryShare = 0.02

// strip returns the vol of ordinary days within a vol that was right on a given
// day. A vol too low to hold the events comes back whole, with false.
func (events eventDays) strip(vol float64, on, expiry datasets.Date) (float64, bool) {
	ordinary := vol*vol - events.variance(on, expiry)/expiry.YearsSince(on)
	if ordinary < leastOrdinaryShare*vol*vol {
		return vol, false
	}
	return math.Sqrt(ordinary), true
}
