package datasets

import (
	"cmp"
	"fmt"
	"strings"
)

// The values of Options.PremiumUnit.
const (
	inCoin = "coin"
	inCash = "cash"
)

// convertCoin turns premiums in units of the underlying into the strike's
// currency. Such a premium is paid in the coin, so times the forward it is the
// undiscounted premium.
func (f *quoteFile) convertCoin(quotes []Quote, market string) error {
	unit := f.options.PremiumUnit
	if unit == inCash || unit == "" && cmp.Or(strings.ToLower(f.options.Market), market) != "crypto" {
		return nil
	}
	cash := map[string]bool{}
	byForward, bySpot := false, false
	if unit == "" {
		cash = cashSettled(quotes)
	}
	for i := range quotes {
		q := &quotes[i]
		if cash[q.Underlying] || q.Bid+q.Ask+q.Price == 0 {
			continue
		}
		level := cmp.Or(q.Forward, q.Spot)
		if level == 0 {
			return fmt.Errorf("%s row %d: the premium is in coin, but there is no forward to convert it; "+
				"name its column with --map forward=COLUMN, or give --premium-unit cash", q.File, q.Row)
		}
		q.Bid, q.Ask, q.Price = q.Bid*level, q.Ask*level, q.Price*level
		byForward, bySpot = byForward || q.Forward != 0, bySpot || q.Forward == 0
	}
	if byForward {
		f.note("premiums in coin were multiplied by the forward; --premium-unit cash leaves them alone")
	}
	if bySpot {
		f.note("premiums in coin with no forward were multiplied by the spot")
	}
	return nil
}

// cashSettled returns the underlyings whose premiums are not in coin: those
// named with their currency, and those with bids too high to be so.
func cashSettled(quotes []Quote) map[string]bool {
	const mostStrays = 0.1 // the share of impossible bids that bad rows explain
	cash, bids, strays := map[string]bool{}, map[string]float64{}, map[string]float64{}
	for i := range quotes {
		q := &quotes[i]
		bound := 1.0 // a call is worth at most one coin, and a put strike/forward
		if q.Type == Put {
			bound = q.Strike / cmp.Or(q.Forward, q.Spot)
		}
		if bid := cmp.Or(q.Bid, q.Price); bid > 0 {
			bids[q.Underlying]++
			if bid > bound {
				strays[q.Underlying]++
			}
		}
	}
	for name, count := range bids {
		cash[name] = strays[name] > mostStrays*count || strings.Contains(name, "_USD")
	}
	return cash
}
