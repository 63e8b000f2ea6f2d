package calibrate

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/skewline/skewline/models/american"
)

func (o Options) validateDividends() error {
	for _, day := range slices.Sorted(maps.Keys(o.Dividends)) {
		if amount := o.Dividends[day]; !within(amount, 0, math.MaxFloat64) {
			return fmt.Errorf("the dividend of %s is %g; it must be an amount from zero up", day, amount)
		}
	}
	return nil
}

// checkDividends refuses dividends that cannot be placed in time or cannot be meant.
func (j *job) checkDividends() error {
	if len(j.options.Dividends) == 0 || len(j.chains) == 0 {
		return nil
	}
	if j.options.Date.IsZero() {
		return errors.New("the input has no date from which to count to the dividends; give --date")
	}
	last := j.chains[len(j.chains)-1]
	due := j.dividends(last)
	total := escrow(due, 0)
	if j.spot > 0 && total >= j.spot {
		return fmt.Errorf("the dividends until %s come to %.6g, and the spot is %g; give them in the spot's units", last.name(), total, j.spot)
	}
	j.notef("cash dividends that go ex by the last expiry: %d, of %.6g in all", len(due), total)
	return nil
}

// dividends lists those that go ex after the valuation date and by a chain's expiry.
func (j *job) dividends(c *chain) (due []american.Dividend) {
	for _, day := range slices.Sorted(maps.Keys(j.options.Dividends)) {
		t := day.YearsSince(j.options.Date)
		if t > 0 && (day <= c.Expiry || c.Expiry.IsZero() && t <= c.T) {
			due = append(due, american.Dividend{T: min(t, c.T), Amount: j.options.Dividends[day]})
		}
	}
	return due
}

// escrow is today's value of a chain's dividends.
func escrow(dividends []american.Dividend, rate float64) float64 {
	return american.Option{T: math.Inf(1), Rate: rate, Dividends: dividends}.Escrow()
}
