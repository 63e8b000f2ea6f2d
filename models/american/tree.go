package american

import (
	"fmt"
	"math"

	"github.com/skewline/skewline/models/black"
)

const (
	maxTreeSteps = 100_000
	// widestTree is the largest log-distance from the spot at which a node's price is still a float64.
	widestTree = 300
)

// TreePrice is the premium on a binomial tree of 1 to 100,000 steps. The tree is centred on the forward,
// so its probabilities are valid at any rate, and its last step is Black's formula, so its error falls
// smoothly, as 1/steps. Its cost grows as steps². With cash dividends the tree is trinomial, as for [Option.Price].
func (o Option) TreePrice(vol float64, steps int) (float64, error) {
	if err := o.validate(vol); err != nil {
		return math.NaN(), err
	}
	if steps < 1 || steps > maxTreeSteps {
		return math.NaN(), fmt.Errorf("the tree has %d steps; it needs from 1 to %d", steps, maxTreeSteps)
	}
	if len(o.due()) > 0 {
		return o.withDividends(vol, steps), nil
	}
	if vol == 0 || o.T == 0 {
		return o.asPut().valueWithoutVol(), nil
	}
	return o.asPut().tree(vol, steps), nil
}

// tree prices a put.
func (o Option) tree(vol float64, steps int) float64 {
	dt := o.T / float64(steps)
	move, discount := vol*math.Sqrt(dt), math.Exp(-o.Rate*dt)
	up := discount / (1 + math.Exp(move))
	down := discount - up
	forward := func(step int) float64 { return o.Spot * math.Exp((o.Rate-o.Yield)*dt*float64(step)) }

	// Node j of step i lies 2j−i moves above the forward, which is rungs[steps+2j−i] times it.
	rungs := make([]float64, 2*steps)
	for i := range rungs {
		rungs[i] = math.Exp(min(max(move*float64(i-steps), -widestTree), widestTree))
	}
	values := make([]float64, steps)
	lastStep := black.Option{Type: black.Put, Strike: o.Strike, T: dt, Discount: discount}
	for j := range values {
		lastStep.Forward = forward(steps) * rungs[2*j+1]
		values[j] = max(lastStep.Price(vol), o.Strike-forward(steps-1)*rungs[2*j+1])
	}
	for i := steps - 2; i >= 0; i-- {
		centre := forward(i)
		for j := range i + 1 {
			values[j] = down*values[j] + up*values[j+1]
			if payoff := o.Strike - centre*rungs[steps+2*j-i]; payoff > values[j] {
				values[j] = payoff
			}
		}
	}
	return values[0]
}
