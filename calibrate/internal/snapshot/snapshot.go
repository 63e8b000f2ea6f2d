// Package snapshot finds the quotes of a day that later ones replace.
package snapshot

import (
	"slices"
	"time"

	"github.com/skewline/skewline/datasets"
)

// contractDay is one contract on one day.
type contractDay struct {
	underlying, root string
	date, expiry     datasets.Date
	expiryTime       time.Duration
	strike           float64
	kind             datasets.OptionType
}

// Superseded returns the rising indices of the quotes whose contract is quoted again
// later on the same day. Trades, which have no asks, do not supersede each other.
func Superseded(quotes []datasets.Quote) []int {
	if !slices.ContainsFunc(quotes, func(q datasets.Quote) bool { return q.Time != quotes[0].Time }) ||
		!slices.ContainsFunc(quotes, func(q datasets.Quote) bool { return q.Ask > 0 || q.AskVol > 0 }) {
		return nil
	}
	contract := func(q datasets.Quote) contractDay {
		return contractDay{q.Underlying, q.Root, q.Date, q.Expiry, q.ExpiryTime, q.Strike, q.Type}
	}
	latest := map[contractDay]time.Duration{}
	for _, q := range quotes {
		latest[contract(q)] = max(latest[contract(q)], q.Time)
	}
	var earlier []int
	for i, q := range quotes {
		// With no date of expiry there is no telling one contract from another.
		if !q.Expiry.IsZero() && q.Time != 0 && q.Time < latest[contract(q)] {
			earlier = append(earlier, i)
		}
	}
	return earlier
}
