package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/black"
)

// measure gives each row of the valuation date its forward and its vols, or the
// reason why it has none.
func (j *job) measure(ctx context.Context) error {
	if err := j.group(); err != nil {
		return err
	}
	j.dropLastPrices()
	if err := j.checkDividends(); err != nil {
		return err
	}
	j.noteUnknownExercise()
	if err := j.removeEarlyExercise(ctx); err != nil {
		return err
	}
	j.findDiscounts()
	j.findForwards()
	j.noteForwardsOffParity()
	for _, c := range j.chains {
		for _, r := range c.rows {
			r.Forward, r.Discount = cmp.Or(r.in.Forward, c.Forward), c.Discount
			r.Moneyness = r.Strike / r.Forward
		}
		c.findVols()
	}
	return ctx.Err()
}

// noteUnknownExercise tells where premiums count as European only for want of a
// root, although the market's options on that underlying are American.
func (j *job) noteUnknownExercise() {
	market := j.options.Market
	for r := range j.live {
		rooted := r.in
		rooted.Root = r.Underlying
		if market.Exercise(r.in) == datasets.European && market.Exercise(rooted) == datasets.American && j.hasPremiums() {
			j.notef("the options on %s have no root and are taken as European; for a share or an ETF give --fill exercise=american", r.Underlying)
		}
		return
	}
}

// dropLastPrices sets aside the bare prices in a file that is mostly bids and
// asks: there they are last trades, of any age.
func (j *job) dropLastPrices() {
	var bare []*row
	quoted := 0
	for r := range j.live {
		if r.in.Bid > 0 || r.in.Ask > 0 {
			quoted++
		} else if r.in.Price > 0 {
			bare = append(bare, r)
		}
	}
	if quoted > len(bare) {
		for _, r := range bare {
			r.setAside(NoQuote, "it has only a last price, among rows that have bids and asks")
		}
	}
}

// findVols takes the first of these that the row has: a spread in vol, a spread
// in premium, a vol, a price. The row must have its T, Forward and Discount.
func (r *row) findVols() {
	switch in := r.in; {
	case in.AskVol > 0 && in.BidVol > 0, in.Vol == 0 && in.Ask == 0 && in.AskVol+in.BidVol > 0:
		if r.checkSides(in.BidVol, in.AskVol); r.Used && !within(in.Vol, in.BidVol, in.AskVol) {
			r.Vol = (in.BidVol + in.AskVol) / 2
		}
	case in.Bid > 0 || in.Ask > 0:
		r.BidVol, _ = r.invert(in.Bid) // NaN where one side has no vol
		r.AskVol, _ = r.invert(in.Ask)
		r.Vol = math.NaN()
		if r.checkSides(in.Bid, in.Ask); r.Used {
			r.takePrice((in.Bid + in.Ask) / 2)
		}
	case in.Vol > 0:
	case in.Price > 0:
		r.takePrice(in.Price)
	default:
		r.setAside(NoQuote, "")
	}
}

func (r *row) checkSides(bid, ask float64) {
	switch {
	case bid == 0:
		r.setAside(NoBid, "")
	case ask == 0:
		r.setAside(NoAsk, "")
	case bid > ask:
		r.setAside(Crossed, fmt.Sprintf("the bid %g is above the ask %g", bid, ask))
	}
}

func (r *row) takePrice(price float64) {
	var err error
	switch r.Vol, err = r.invert(price); {
	case err == nil:
	case errors.Is(err, black.ErrAboveBound):
		r.setAside(AboveBound, err.Error())
	case errors.Is(err, black.ErrAtIntrinsic), errors.Is(err, black.ErrBelowIntrinsic):
		r.setAside(BelowIntrinsic, err.Error())
	default:
		r.setAside(Invalid, err.Error())
	}
}

func (r *row) invert(price float64) (float64, error) {
	option := black.Option{Type: black.Call, Forward: r.Forward, Strike: r.Strike, T: r.T, Discount: r.Discount}
	switch {
	case price == 0:
		return math.NaN(), nil
	case r.Type == "":
		return math.NaN(), errors.New("it has a premium but no type; add a type column of call or put")
	case r.Type == datasets.Put:
		option.Type = black.Put
	}
	return option.ImpliedVol(price)
}
