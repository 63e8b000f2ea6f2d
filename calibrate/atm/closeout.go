package atm

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/skewline/skewline/datasets"
)

// CloseOutWindow says when prices are sampled. The zero window is the JSE's:
// 100 minutes, the first at 12:01.
type CloseOutWindow struct {
	First   datasets.Clock
	Minutes int
}

// CloseOut is the price at which an underlying's futures and options expire.
type CloseOut struct {
	Underlying string        `json:"underlying"`
	Date       datasets.Date `json:"date"`
	Price      float64       `json:"closeout_price"`
	Minutes    int           `json:"minutes"`
	// Repeated counts the minutes with no trade, which took the price before.
	Repeated int `json:"repeated_minutes"`
}

// CloseOuts returns, for each underlying and day, the mean of the last traded
// price at each minute of the window. Ticks without times must be the window's
// prices themselves, one a minute.
func CloseOuts(ticks []datasets.Tick, window CloseOutWindow) ([]CloseOut, error) {
	window.First = cmp.Or(window.First, datasets.Clock(12*time.Hour+time.Minute))
	window.Minutes = cmp.Or(window.Minutes, 100)
	if window.Minutes < 0 || time.Duration(window.First).Minutes()+float64(window.Minutes) > 24*60 {
		return nil, fmt.Errorf("%d minutes from %s do not lie within one day", window.Minutes, window.First)
	}
	if len(ticks) == 0 {
		return nil, errors.New("there are no prices")
	}
	days := map[contract][]datasets.Tick{}
	for _, tick := range ticks {
		if !positive(tick.Price) {
			return nil, fmt.Errorf("the price of %q at %s is %v; it must be positive", tick.Underlying, datasets.Clock(tick.Time), tick.Price)
		}
		at := contractOf(tick.Underlying, tick.Date)
		days[at] = append(days[at], tick)
	}
	var prices []CloseOut
	for _, at := range slices.SortedFunc(maps.Keys(days), contract.compare) {
		price := CloseOut{Underlying: at.underlying, Date: at.expiry, Minutes: window.Minutes}
		if err := price.average(days[at], time.Duration(window.First)); err != nil {
			return nil, fmt.Errorf("the close-out of %q: %w", at.underlying, err)
		}
		prices = append(prices, price)
	}
	return prices, nil
}

func (c *CloseOut) average(ticks []datasets.Tick, first time.Duration) error {
	slices.SortStableFunc(ticks, func(a, b datasets.Tick) int { return cmp.Compare(a.Time, b.Time) })
	switch untimed := ticks[len(ticks)-1].Time == 0; {
	case untimed && len(ticks) != c.Minutes:
		return fmt.Errorf("there are %d prices without times; give exactly %d, or a time column", len(ticks), c.Minutes)
	case untimed:
		for i := range ticks {
			ticks[i].Time = first + time.Duration(i)*time.Minute
		}
	case ticks[0].Time == 0:
		return errors.New("some prices have a time and some have none")
	case ticks[0].Time > first:
		return fmt.Errorf("the first price is at %s, so there is none for %s; add the last trade before it", datasets.Clock(ticks[0].Time), datasets.Clock(first))
	}
	last := 0
	for minute := range c.Minutes {
		at := first + time.Duration(minute)*time.Minute
		for last+1 < len(ticks) && ticks[last+1].Time <= at {
			last++
		}
		if ticks[last].Time <= at-time.Minute {
			c.Repeated++
		}
		c.Price += ticks[last].Price
	}
	c.Price /= float64(c.Minutes)
	return nil
}
