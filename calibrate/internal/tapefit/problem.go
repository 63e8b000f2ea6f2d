package tapefit

import (
	"math"
	"slices"

	"github.com/skewline/skewline/internal/civil"
	"github.com/skewline/skewline/internal/leastsq"
)

// The priors, as standard deviations. Those of the shape are fractions of the
// family's own spread.
const (
	levelTilt   = 0.15  // of log ATM vol, per unit of log time
	levelBend   = 0.03  // of each departure from a power law
	levelOwn    = 0.005 // of one expiry against the curve, unless the trades show more
	separateOwn = 0.1   // the same at the start, and where each expiry is on its own future
	shapeTilt   = 0.25
	shapeBend   = 0.15

	dailyLevel = 0.025 // a day's change in the log of the three-month vol
	dailyTwist = 0.006 // a day's change in its slope against log time
	dailyShape = 0.03

	decayCentre, decaySpread = 0.35, 0.15 // the power of time by which a change in level fades
	responseSpread           = 1.0        // of the shape to the level
	leverageSpread           = 4.0        // of the level to the future's return
)

// The curves in log time have a constant, a slope and bends a unit apart, from
// about three days to two years.
const (
	bends     = 6
	firstBend = -3
	bendWidth = 0.8
	terms     = 2 + bends
)

// The parameters are the three curves' terms, then these, then one for each
// expiry, then perDay for each past day.
const (
	decayAt    = 3 * terms
	responseAt = decayAt + 1 // two of them
	leverageAt = responseAt + 2
	seriesAt   = leverageAt + 1

	perDay = 4 // level, twist and the two of shape
)

// logTime is about zero at three months, and stays finite at expiry.
func logTime(t float64) float64 { return math.Log(4 * (t + 0.01)) }

func basisAt(t float64) (basis [terms]float64) {
	x := logTime(t)
	basis[0], basis[1] = 1, x
	for i := range bends {
		gap := (x - float64(firstBend+i)) / bendWidth
		basis[2+i] = math.Exp(-gap * gap / 2)
	}
	return basis
}

// A point is a trade, or a place at which the surface is read.
type point struct {
	Trade
	basis [terms]float64
	dayAt int // of its day's parameters; zero on the valuation date

	wing   float64 // how much less well the form holds at its strike; 1 at the money
	slack  float64 // how much further it may miss before it is doubted; 1 at the money
	credit float64 // for size and age
	left   bool    // kept out of the fit
	weight float64 // of its residual in the current round: one over a deviation
}

// Slack grows beyond slackReach standard deviations, where real smiles leave any
// simple form, up to a limit that still catches a vol booked threefold.
const slackReach, mostSlack = 3, 4

// A step is the change from one past day to the next day with trades.
type step struct {
	days   float64 // weekdays
	move   float64 // the log of the future on the earlier day over the later
	weight float64 // below 1 where the change proves to be a jump
}

type problem struct {
	in     Input
	points []*point // the trades, then the prior's points
	live   []*point // the expiries on the valuation date
	kept   int      // how many points are in the fit
	steps  []step
	market market

	x, centre, spread []float64
	noise             float64 // of a typical trade's log vol

	solver    leastsq.Solver
	converged bool
	stdErr    func(gradient []float64) float64
}

// newProblem lays out a fit that depends in no way on the trades left out.
func newProblem(in Input, left []bool) *problem {
	p := &problem{in: in}
	var kept []Trade
	for i, trade := range slices.Concat(in.Trades, in.Prior) {
		o := &point{Trade: trade, basis: basisAt(trade.T), left: i < len(left) && left[i]}
		if p.points = append(p.points, o); !o.left {
			kept = append(kept, trade)
		}
	}
	for series, t := range in.Times {
		if t > 0 {
			p.live = append(p.live, &point{Trade: Trade{Series: series, T: t}, basis: basisAt(t)})
		}
	}
	p.kept, p.market = len(kept), newMarket(in, kept)
	days := p.market.days
	for i, day := range days[:len(days)-1] {
		p.steps = append(p.steps, step{days: weekdays(day, days[i+1]), move: p.market.level[i] - p.market.level[i+1], weight: 1})
	}
	typicalVol := median(kept, func(t Trade) float64 { return t.Vol })
	typicalSize := median(kept, func(t Trade) float64 { return t.Contracts })
	for _, o := range p.points {
		if i, _ := slices.BinarySearch(days, o.Date); i < len(p.steps) {
			o.dayAt = p.dayAt(i)
		}
		deviations := o.K / (typicalVol * math.Sqrt(o.T))
		o.wing, o.slack = p.wing(deviations), min(math.Hypot(1, deviations/slackReach), mostSlack)
		o.credit = sizeWeight(o.Contracts, typicalSize) * math.Exp2(-float64(in.Date.DaysSince(o.Date))/in.HalfLife)
	}
	p.setPriors(typicalVol)
	return p
}

func (p *problem) dayAt(day int) int { return seriesAt + len(p.in.Times) + perDay*day }

func (p *problem) wing(deviations float64) float64 {
	return math.Hypot(1, deviations/p.in.Family.traits().reach)
}

// sizeWeight grows with the square root of size, within limits, since a block is
// better evidence than a single lot but not a thousand times better.
func sizeWeight(contracts, typical float64) float64 {
	const least, most = 0.1, 3
	if contracts == 0 {
		return 1
	}
	return min(max(math.Sqrt(contracts/typical), least), most)
}

func (p *problem) setPriors(typicalVol float64) {
	size, traits := p.dayAt(len(p.steps)), p.in.Family.traits()
	p.centre, p.spread = make([]float64, size), make([]float64, p.dayAt(0))
	for c := range 3 {
		centre, spread, tilt, bend := traits.centre[c], traits.spread[c], shapeTilt*traits.spread[c], shapeBend*traits.spread[c]
		if c == 0 {
			centre, spread, tilt, bend = math.Log(typicalVol), 1, levelTilt, levelBend
		}
		p.centre[c*terms] = centre
		copy(p.spread[c*terms:], append([]float64{spread, tilt}, slices.Repeat([]float64{bend}, bends)...))
	}
	p.centre[decayAt] = decayCentre
	copy(p.spread[decayAt:], []float64{decaySpread, responseSpread * traits.spread[1], responseSpread * traits.spread[2], leverageSpread})
	for series := range p.in.Times {
		p.spread[seriesAt+series] = separateOwn
	}
	p.x = slices.Clone(p.centre)
}

// leastOwn is the least that an expiry's level is allowed to leave the curve.
func (p *problem) leastOwn() float64 {
	if p.in.IgnoreCalendar {
		return separateOwn
	}
	return levelOwn
}

// locate returns the smile on which a point lies.
func (p *problem) locate(x []float64, o *point) node {
	n := node{t: o.T}
	for c := range n.at {
		for j, b := range o.basis {
			n.at[c] += x[c*terms+j] * b
		}
	}
	n.at[0] += x[seriesAt+o.Series]
	if o.dayAt != 0 {
		day, logT := x[o.dayAt:], o.basis[1]
		level := day[0] * math.Exp(-x[decayAt]*logT)
		n.at[0] += level + day[1]*logT
		n.at[1] += level*x[responseAt] + day[2]
		n.at[2] += level*x[responseAt+1] + day[3]
	}
	return n
}

// chain adds to a gradient by the parameters one by a point's coordinates.
func (p *problem) chain(x []float64, o *point, by coordinates, gradient []float64) {
	for c, slope := range by {
		for j, b := range o.basis {
			gradient[c*terms+j] += slope * b
		}
	}
	gradient[seriesAt+o.Series] += by[0]
	if o.dayAt == 0 {
		return
	}
	logT := o.basis[1]
	fade := math.Exp(-x[decayAt] * logT)
	level, byLevel := x[o.dayAt]*fade, by[0]+by[1]*x[responseAt]+by[2]*x[responseAt+1]
	gradient[decayAt] -= byLevel * level * logT
	gradient[responseAt] += by[1] * level
	gradient[responseAt+1] += by[2] * level
	gradient[o.dayAt] += byLevel * fade
	gradient[o.dayAt+1] += by[0] * logT
	gradient[o.dayAt+2] += by[1]
	gradient[o.dayAt+3] += by[2]
}

// nudge is the step of the finite differences in a smile's coordinates.
const nudge = 1e-7

func (n node) nudged(c int) node {
	n.at[c] += nudge
	return n
}

// logVol returns the model's log vol at a point and, if asked, its gradient.
func (p *problem) logVol(x []float64, o *point, gradient []float64) float64 {
	at := func(n node) float64 { return math.Log(p.in.Family.smile(n).TotalVariance(o.K)/n.t) / 2 }
	n := p.locate(x, o)
	value := at(n)
	if gradient != nil {
		var by coordinates
		for c := range by {
			by[c] = (at(n.nudged(c)) - value) / nudge
		}
		clear(gradient)
		p.chain(x, o, by, gradient)
	}
	return value
}

func (p *problem) miss(x []float64, o *point, gradient []float64) float64 {
	return p.logVol(x, o, gradient) - math.Log(o.Vol)
}

// weekdays counts those after one day up to another, and is at least 1.
func weekdays(from, to civil.Date) float64 {
	count := 5 * (to.DaysSince(from) / 7)
	for day := from.AddDays(count / 5 * 7).AddDays(1); day <= to; day++ {
		if day.Weekday()%6 != 0 {
			count++
		}
	}
	return float64(max(count, 1))
}

// median returns that of the positive values, or 1 if there are none.
func median(trades []Trade, value func(Trade) float64) float64 {
	var values []float64
	for _, trade := range trades {
		if v := value(trade); v > 0 {
			values = append(values, v)
		}
	}
	if len(values) == 0 {
		return 1
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}
