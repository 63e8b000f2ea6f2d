package calibrate

import (
	"math"
	"slices"

	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/black"
)

// clearTimeValue is a time value, as a share of the intrinsic value, that rounding cannot have made.
const clearTimeValue = 1e-9

// findVols is row.findVols for all the rows in play. It inverts the two-sided premiums in one batch, and
// leaves to the rows themselves whatever may need a reason.
func (c *chain) findVols() {
	const sides = 3 // bid, mid and ask
	most := sides * len(c.rows)
	c.spareRows, c.spare = make([]*row, 0, len(c.rows)), make([]float64, 2*most)
	quoted, k, values := c.spareRows, c.spare[:0:most], c.spare[most:most]
	for _, r := range c.rows {
		if !r.Used {
			continue
		}
		in, intrinsic := &r.in, max(r.Forward-r.Strike, 0)
		if r.Type == datasets.Put {
			intrinsic = max(r.Strike-r.Forward, 0)
		}
		if r.Type == "" || in.AskVol > 0 || in.Ask < in.Bid || in.Bid/r.Discount <= intrinsic*(1+clearTimeValue) {
			r.findVols()
			continue
		}
		quoted = append(quoted, r)
		logMoneyness := math.Log1p((r.Strike - r.Forward) / r.Forward)
		for _, price := range [sides]float64{in.Bid, (in.Bid + in.Ask) / 2, in.Ask} {
			k, values = append(k, logMoneyness), append(values, (price/r.Discount-intrinsic)/r.Forward)
		}
	}
	black.TotalVols(values, k, values)
	for i, r := range quoted {
		if totalVols, rootT := values[sides*i:][:sides], math.Sqrt(r.T); slices.ContainsFunc(totalVols, math.IsNaN) {
			r.findVols()
		} else {
			r.BidVol, r.Vol, r.AskVol = totalVols[0]/rootT, totalVols[1]/rootT, totalVols[2]/rootT
		}
	}
}
