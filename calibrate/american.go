package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/internal/parallel"
	"github.com/skewline/skewline/models/american"
	"github.com/skewline/skewline/models/black"
)

// removeEarlyExercise settles the forwards and discount factors of a day with American premiums, and puts
// their vols in place of those premiums in each row's input. At those vols the European options are worth
// the American ones less their early-exercise premium, so all that follows can treat them as European.
func (j *job) removeEarlyExercise(ctx context.Context) error {
	if !slices.ContainsFunc(j.chains, func(c *chain) bool { return slices.ContainsFunc(c.rows, j.needsAmericanVols) }) {
		return nil
	}
	onFutures := j.spot == 0 && len(j.options.Dividends) == 0 && (j.options.IgnoreCalendar || slices.ContainsFunc(j.chains, func(c *chain) bool {
		return c.stated(func(r *row) float64 { return r.in.Forward }) > 0
	}))
	if err := j.implyCarry(ctx, onFutures); err != nil {
		return err
	}
	j.findDiscounts()
	j.findForwards()
	if onFutures {
		j.notef("the options are American and there is no spot, so they are taken to be on futures; give --spot if they are on a share")
	}

	var rows []*row
	var dividends [][]american.Dividend // each row's
	for _, c := range j.chains {
		due := j.dividends(c)
		for _, r := range c.rows {
			if j.needsAmericanVols(r) {
				r.Forward, r.Discount = cmp.Or(r.in.Forward, c.Forward), c.Discount
				rows, dividends = append(rows, r), append(dividends, due)
			}
		}
	}
	if len(rows) > 0 {
		treatment := "dividends and borrow taken as the continuous yield that gives each expiry's forward; " +
			"for a share that pays cash dividends, --dividends is more exact"
		if len(j.options.Dividends) > 0 {
			treatment = "the cash dividends given, and the rest of each expiry's carry taken as a continuous yield"
		}
		j.notef("%d premiums are American: their vols leave out the value of early exercise, with %s", len(rows), treatment)
	}
	return parallel.For(ctx, len(rows), func(i int) error {
		r, spot := rows[i], j.spot
		if onFutures {
			spot = r.Forward
		} else if r.in.Forward > 0 && j.options.Spot == 0 {
			spot = cmp.Or(r.in.Spot, spot)
		}
		r.findAmericanVols(r.american(carry{spot, r.Forward, -math.Log(r.Discount) / r.T, dividends[i]}))
		return nil
	})
}

// isAmerican is false for a futures-style option, which it never pays to exercise early.
func (j *job) isAmerican(r *row) bool {
	return !j.options.Market.FuturesStyle && j.options.Market.Exercise(r.in) == datasets.American
}

// needsAmericanVols reports whether findVols would read an American row's vol off its premiums.
func (j *job) needsAmericanVols(r *row) bool {
	in := r.in
	if !r.Used || r.Type == "" || in.AskVol > 0 && in.BidVol > 0 || !j.isAmerican(r) {
		return false
	}
	return in.Bid > 0 || in.Ask > 0 || in.Price > 0 && in.Vol+in.BidVol+in.AskVol == 0
}

// carry is what an American premium depends on besides its own terms and vol.
type carry struct {
	spot, forward, rate float64
	dividends           []american.Dividend
}

// yield is what the forward at t holds besides the rate and the cash dividends.
func (c carry) yield(t float64) float64 {
	return c.rate - math.Log(c.forward/(c.spot-escrow(c.dividends, c.rate)))/t
}

func (r *row) american(c carry) american.Option {
	o := american.Option{Type: black.Call, Spot: c.spot, Strike: r.Strike, T: r.T, Rate: c.rate,
		Yield: c.yield(r.T), Dividends: c.dividends}
	if r.Type == datasets.Put {
		o.Type = black.Put
	}
	return o
}

func (r *row) findAmericanVols(option american.Option) {
	in := r.in
	mid, _, _ := r.premium()
	r.BidVol, r.Vol, r.AskVol = math.NaN(), math.NaN(), math.NaN()
	if in.Bid > 0 || in.Ask > 0 {
		r.BidVol, _ = option.ImpliedVol(in.Bid) // NaN where one side has no vol
		r.AskVol, _ = option.ImpliedVol(in.Ask)
		if r.checkSides(in.Bid, in.Ask); !r.Used {
			return
		}
	}
	var err error
	switch r.Vol, err = option.ImpliedVol(mid); {
	case errors.Is(err, black.ErrAboveBound):
		r.setAside(AboveBound, err.Error())
	case errors.Is(err, black.ErrAtIntrinsic), errors.Is(err, black.ErrBelowIntrinsic):
		r.setAside(BelowIntrinsic, err.Error())
	case err != nil:
		r.setAside(Invalid, err.Error())
	case in.Bid > 0 && math.IsNaN(r.BidVol):
		r.setAside(BelowIntrinsic, fmt.Sprintf("the bid %g holds no time value, so the mid says little of the vol", in.Bid))
	}
	// With a vol and no premium left in its input, findVols leaves the row as it is.
	r.in.Bid, r.in.Ask, r.in.Price, r.in.BidVol, r.in.AskVol, r.in.Vol = 0, 0, 0, 0, 0, r.Vol
}
