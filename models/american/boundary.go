package american

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/skewline/skewline/internal/normal"
)

// A put is exercised once the spot falls to B(τ), τ years before expiry. B starts from the limit
// X = strike·min(1, rate/yield) with infinite slope, but ln²(B/X) is smooth in √τ, so it is held at a few
// Chebyshev nodes. The nodes and the quadrature points scale with the expiry, so one table of
// interpolation weights serves every option.
const (
	boundaryNodes     = 8
	boundaryPoints    = 8 // of the integral at each node
	premiumPoints     = 32
	boundaryTolerance = 1e-6 // on the change of ln B in a sweep
	maxSweeps         = 40
)

// nodeValues holds one number for each node but the one at expiry, where the boundary is known.
type nodeValues [boundaryNodes]float64

// point belongs to an integral over u in (0, τ), taken in θ with u = τ·sin²θ, which removes the square-root
// behaviour at both ends.
type point struct {
	rootWait float64    // √((τ−u)/T)
	weight   float64    // du/T
	basis    nodeValues // interpolation weights at √(u/T)
}

var (
	nodes       = chebyshevNodes() // √(τ/T), rising to 1
	nodeRules   = rulesAtNodes()
	premiumRule = newRule(1, premiumPoints)
)

func chebyshevNodes() (roots nodeValues) {
	for i := range roots {
		roots[i] = (1 - math.Cos(math.Pi*float64(i+1)/boundaryNodes)) / 2
	}
	return roots
}

func rulesAtNodes() (rules [boundaryNodes][]point) {
	for i, root := range nodes {
		rules[i] = newRule(root, boundaryPoints)
	}
	return rules
}

func newRule(root float64, size int) []point {
	angles, weights := make([]float64, size), make([]float64, size)
	quad.Legendre{}.FixedLocations(angles, weights, 0, math.Pi/2)
	rule := make([]point, size)
	for j, angle := range angles {
		sin, cos := math.Sincos(angle)
		rule[j] = point{root * cos, 2 * root * root * sin * cos * weights[j], lagrangeBasis(root * sin)}
	}
	return rule
}

func lagrangeBasis(x float64) (basis nodeValues) {
	for i, node := range nodes {
		basis[i] = x / node
		for j, other := range nodes {
			if j != i {
				basis[i] *= (x - other) / (node - other)
			}
		}
	}
	return basis
}

// depth interpolates ln(X/B) from its values at the nodes.
func (p *point) depth(depths *nodeValues) float64 {
	var square float64
	for i, weight := range &p.basis {
		square += weight * depths[i] * depths[i]
	}
	return math.Sqrt(max(square, 0))
}

// putModel is a put in units where the expiry is 1.
type putModel struct {
	rate, yield, vol float64
	logLimit         float64 // ln(X/strike)
}

// distances are Black's d₁ and d₂ for a spot logRatio above a level, rootWait² later.
func (m putModel) distances(logRatio, rootWait float64) (d1, d2 float64) {
	deviation := m.vol * rootWait
	d1 = (logRatio+(m.rate-m.yield)*rootWait*rootWait)/deviation + deviation/2
	return d1, d1 - deviation
}

// boundary iterates the condition that the put is worth its payoff on the boundary, and returns ln(X/B).
func (m putModel) boundary() (depths nodeValues) {
	var interest, income [boundaryNodes][boundaryPoints]float64
	for i, rule := range nodeRules {
		depths[i] = m.vol * nodes[i]
		for j := range rule {
			wait := rule[j].rootWait * rule[j].rootWait
			interest[i][j] = rule[j].weight * m.rate * math.Exp(-m.rate*wait)
			income[i][j] = rule[j].weight * m.yield * math.Exp(-m.yield*wait)
		}
	}
	for range maxSweeps {
		var change float64
		previous := depths
		for i, rule := range nodeRules {
			tau := nodes[i] * nodes[i]
			d1, d2 := m.distances(m.logLimit-previous[i], nodes[i])
			cash, shares := math.Exp(-m.rate*tau)*normal.CDF(d2), math.Exp(-m.yield*tau)*normal.CDF(d1)
			for j := range rule {
				d1, d2 = m.distances(rule[j].depth(&previous)-previous[i], rule[j].rootWait)
				cash += interest[i][j] * normal.CDF(d2)
				shares += income[i][j] * normal.CDF(d1)
			}
			if cash > 0 && shares > 0 {
				depths[i] = max(m.logLimit-math.Log(cash/shares), 0)
			} else {
				depths[i] = previous[i] / 2 // under a negative yield, too deep a trial leaves no shares
			}
			change = max(change, math.Abs(depths[i]-previous[i]))
		}
		if change < boundaryTolerance {
			break
		}
	}
	return depths
}

// integrate prices a put that has a single exercise boundary.
func (o Option) integrate(vol float64) float64 {
	m := putModel{rate: o.Rate * o.T, yield: o.Yield * o.T, vol: vol * math.Sqrt(o.T)}
	if o.Yield > o.Rate {
		m.logLimit = math.Log(o.Rate / o.Yield)
	}
	depths := m.boundary()
	aboveLimit := math.Log(o.Spot/o.Strike) - m.logLimit
	if aboveLimit+depths[boundaryNodes-1] <= 0 {
		return o.Strike - o.Spot
	}
	var premium float64
	for j := range premiumRule {
		p := &premiumRule[j]
		wait := p.rootWait * p.rootWait
		d1, d2 := m.distances(aboveLimit+p.depth(&depths), p.rootWait)
		premium += p.weight * (m.rate*o.Strike*math.Exp(-m.rate*wait)*normal.CDF(-d2) -
			m.yield*o.Spot*math.Exp(-m.yield*wait)*normal.CDF(-d1))
	}
	return max(o.European().Price(vol)+max(premium, 0), o.Strike-o.Spot)
}
