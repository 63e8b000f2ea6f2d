// Package impliedtree builds Derman and Kani's implied binomial tree, whose
// nodes are placed so that it reprices the smile at every step, and values
// European and American options on it.
//
// It follows Barle and Cakici in striking each option at its node's forward.
// The method is fragile: under a steep skew, nodes in the wings cannot be placed
// without a negative probability and are overridden. Compare a European value on
// the tree with the market's before trusting it.
package impliedtree

import (
	"context"
	"fmt"
	"math"

	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/exotic"
)

const mostSteps = 2000

// Tree is an implied tree up to one expiry.
type Tree struct {
	levels              [][]float64 // moneyness, which is a martingale, in rising order
	forwards, discounts []float64
	overridden          int
}

// New builds the tree of 1 to 2000 steps that spans t years.
func New(ctx context.Context, m exotic.Market, t float64, steps int) (*Tree, error) {
	if steps < 1 || steps > mostSteps {
		return nil, fmt.Errorf("%d steps were asked for; an implied tree takes from 1 to %d", steps, mostSteps)
	}
	if !(t > 0) || math.IsInf(t, 0) {
		return nil, fmt.Errorf("the time to expiry is %g years; it must be above zero", t)
	}
	tree := &Tree{levels: [][]float64{{1}}, forwards: []float64{m.Forward(0)}, discounts: []float64{1}}
	chances := []float64{1}
	for n := range steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		time := t * float64(n+1) / float64(steps)
		forward := m.Forward(time)
		totalVol := func(moneyness float64) float64 { return m.ImpliedVol(time, moneyness*forward) * math.Sqrt(time) }
		step := totalVol(1) / math.Sqrt(float64(n+1))
		if !(step > 0 && forward > 0) {
			return nil, fmt.Errorf("the market has no at-the-money vol or no forward at %.4g years", time)
		}
		nodes := tree.levels[n]
		next := tree.place(nodes, spreads(nodes, chances, totalVol), step)
		chances = carry(nodes, next, chances)
		tree.levels = append(tree.levels, next)
		tree.forwards, tree.discounts = append(tree.forwards, forward), append(tree.discounts, m.Discount(time))
	}
	return tree, nil
}

// Overridden is the number of nodes that could not be placed to fit the smile.
func (t *Tree) Overridden() int { return t.overridden }

// spreads returns, for each node, the value that its branching must add to the
// option struck there, per unit of the node's probability. With moves u up and
// d down, that is ud/(u+d).
func spreads(nodes, chances []float64, totalVol func(moneyness float64) float64) []float64 {
	result := make([]float64, len(nodes))
	for i, strike := range nodes {
		value := black.OTMPrice(math.Log(strike), totalVol(strike))
		for j, node := range nodes {
			if (node > strike) == (strike >= 1) {
				value -= chances[j] * math.Abs(node-strike)
			}
		}
		result[i] = value / chances[i]
	}
	return result
}

// place returns the next level, working outwards from its centre. step is the
// move in the log price at the at-the-money vol.
func (t *Tree) place(nodes, spreads []float64, step float64) []float64 {
	next := make([]float64, len(nodes)+1)
	low, high := len(nodes)/2, len(next)/2
	if low == high {
		next[low] = 1
	} else {
		ratio := (1 + spreads[low]) / (1 - spreads[low])
		next[low], next[high] = t.admit(nodes, low, -1, 1/ratio, step), t.admit(nodes, low, 1, ratio, step)
	}
	for i := high; i < len(nodes); i++ {
		next[i+1] = t.admit(nodes, i, 1, nodes[i]+1/(1/spreads[i]-1/(nodes[i]-next[i])), step)
	}
	for i := low - 1; i >= 0; i-- {
		next[i] = t.admit(nodes, i, -1, nodes[i]-1/(1/spreads[i]-1/(next[i+1]-nodes[i])), step)
	}
	return next
}

// admit returns the child on one side of node i: the wanted one if it lies
// between that node and its neighbour, as probabilities in (0, 1) require.
func (t *Tree) admit(nodes []float64, i, side int, wanted, step float64) float64 {
	neighbour := nodes[i] * math.Exp(float64(side)*step*farthestMove)
	if j := i + side; j >= 0 && j < len(nodes) {
		neighbour = nodes[j]
	}
	if share := (wanted - nodes[i]) / (neighbour - nodes[i]); share > 0 && share < 1 {
		return wanted
	}
	t.overridden++
	return math.Sqrt(nodes[i] * neighbour)
}

// farthestMove bounds the outermost node's move, in at-the-money steps.
const farthestMove = 8

func upChance(node float64, children []float64) float64 {
	return (node - children[0]) / (children[1] - children[0])
}

// carry moves the nodes' probabilities on to the next level.
func carry(nodes, next, chances []float64) []float64 {
	carried := make([]float64, len(next))
	for i, node := range nodes {
		up := upChance(node, next[i:])
		carried[i] += chances[i] * (1 - up)
		carried[i+1] += chances[i] * up
	}
	return carried
}

// European values an option that expires at the end of the tree.
func (t *Tree) European(side black.Type, strike float64) float64 { return t.value(side, strike, false) }

// American values an option that may be exercised at any step.
func (t *Tree) American(side black.Type, strike float64) float64 { return t.value(side, strike, true) }

func (t *Tree) value(side black.Type, strike float64, early bool) float64 {
	exercise := func(n, i int) float64 {
		return t.discounts[n] * max(float64(side)*(t.levels[n][i]*t.forwards[n]-strike), 0)
	}
	last := len(t.levels) - 1
	values := make([]float64, last+1)
	for i := range values {
		values[i] = exercise(last, i)
	}
	for n := last - 1; n >= 0; n-- {
		for i, node := range t.levels[n] {
			values[i] += upChance(node, t.levels[n+1][i:]) * (values[i+1] - values[i])
			if early {
				values[i] = max(values[i], exercise(n, i))
			}
		}
	}
	return values[0]
}
