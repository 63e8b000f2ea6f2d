package calibrate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/skewline/skewline/datasets"
)

// The values of Slice.ForwardSource.
const (
	fromFile       = "file"
	fromParity     = "parity"
	fromNeighbours = "neighbours"
	fromSpot       = "spot"
)

// findForwards gives each chain a forward, and drops those for which there is none.
func (j *job) findForwards() {
	var known []*chain
	for _, c := range j.chains {
		if c.Forward == 0 {
			c.Forward, c.ForwardSource = c.ownForward()
		}
		if c.Forward > 0 {
			known = append(known, c)
		}
	}
	borrowed := map[string]int{}
	for _, c := range j.chains {
		if c.Forward == 0 && !j.options.IgnoreCalendar {
			c.Forward, c.ForwardSource = j.borrowForward(c, known)
			borrowed[c.ForwardSource]++
		}
	}
	if n := borrowed[fromNeighbours]; n > 0 {
		j.notef("expiries with no call and put at one strike: %d; their forwards come from the others' carry", n)
	}
	if n := borrowed[fromSpot]; n > 0 {
		rate := "a rate of 0% (--rate)"
		if slices.ContainsFunc(j.chains, func(c *chain) bool { return c.ForwardSource == fromSpot && j.carryDiscount(c) != 0 }) {
			rate = "the discount rate"
		}
		j.notef("expiries with no forward of their own: %d; they take the spot %g carried at %s less a dividend yield of %g%%",
			n, j.spot, rate, 100*j.options.DividendYield)
	}
	carry := "--spot and --rate"
	if j.spot > 0 {
		carry = "--rate (and any --dividend-yield) to carry the spot"
	}
	j.chains = slices.DeleteFunc(j.chains, func(c *chain) bool {
		if c.Forward > 0 {
			return false
		}
		reason := fmt.Sprintf("%s has no forward: give forwards in the file, a call and a put at one strike, or %s", c.name(), carry)
		j.notes = append(j.notes, reason)
		for _, r := range c.rows {
			if r.Used {
				r.setAside(NoForward, reason)
			}
		}
		return true
	})
}

// offParity is how far a stated forward may be from that of parity, beyond the
// spreads, as a share of the forward after a year. It shrinks with the root of
// time, so that it moves vols by about a point at any expiry.
const offParity = 0.004

// noteForwardsOffParity tells of the first stated forward that the premiums
// contradict, as when a spot stands in the forward's column.
func (j *job) noteForwardsOffParity() {
	for _, c := range j.chains {
		if c.ForwardSource != fromFile || j.options.Market.Exercise(c.rows[0].in) == datasets.American {
			continue
		}
		pairs := c.pairs()
		if len(pairs) < fewPairs {
			continue
		}
		tightest := slices.MinFunc(pairs, func(a, b pair) int { return cmp.Compare(a.spread, b.spread) })
		if implied := parityForward(pairs, c.Discount); math.Abs(implied-c.Forward) > tightest.spread+offParity*c.Forward*math.Sqrt(c.T) {
			j.notef("the file gives %s a forward of %.6g, but its calls and puts imply %.6g; --map forward=none takes the forwards from them",
				c.name(), c.Forward, implied)
			return
		}
	}
}

// ownForward returns the forward that the chain states or implies, or 0.
func (c *chain) ownForward() (float64, string) {
	if stated := c.stated(func(r *row) float64 { return r.in.Forward }); stated > 0 {
		return stated, fromFile
	}
	if pairs := c.pairs(); len(pairs) > 0 {
		if forward := parityForward(pairs, c.Discount); forward > 0 {
			return forward, fromParity
		}
	}
	return 0, ""
}

// borrowForward carries the other expiries' forwards, or else the spot, to a
// chain that has none. It returns 0 where that would be a guess.
func (j *job) borrowForward(c *chain, known []*chain) (float64, string) {
	after := sort.Search(len(known), func(i int) bool { return known[i].T > c.T })
	spot := Slice{Forward: j.spot}
	var a, b Slice
	switch {
	case after > 0 && after < len(known):
		a, b = known[after-1].Slice, known[after].Slice
	case after == 0 && len(known) > 0 && j.spot > 0:
		a, b = spot, known[0].Slice
	case after == 0 && len(known) > 1:
		a, b = known[0].Slice, known[len(known)-1].Slice
	case len(known) > 0 && (j.spot > 0 || len(known) > 1):
		// A carry is not stretched beyond the span that it was measured over.
		if a, b = spot, known[after-1].Slice; j.spot == 0 {
			a = known[0].Slice
		}
		if c.T-b.T > b.T-a.T {
			return j.carrySpot(c)
		}
	default:
		return j.carrySpot(c)
	}
	return a.Forward * math.Pow(b.Forward/a.Forward, (c.T-a.T)/(b.T-a.T)), fromNeighbours
}

// carrySpot needs a rate for premiums, whose vols a wrong forward would spoil.
// For vols a wrong forward only shifts the moneyness.
func (j *job) carrySpot(c *chain) (float64, string) {
	discount := j.carryDiscount(c)
	if discount == 0 && !j.hasPremiums() {
		discount = 1
	}
	if j.spot == 0 || discount == 0 {
		return 0, ""
	}
	risky := j.spot - escrow(j.dividends(c), -math.Log(discount)/c.T)
	return risky * math.Exp(-j.options.DividendYield*c.T) / discount, fromSpot
}

// carryDiscount returns the discount factor that the user or the file gives, or 0.
func (j *job) carryDiscount(c *chain) float64 {
	return cmp.Or(j.givenDiscount(c.T), c.stated(func(r *row) float64 { return r.in.Discount }))
}
