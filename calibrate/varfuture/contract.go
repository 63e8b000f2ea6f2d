// Package varfuture follows a variance future, such as the JSE's SAVI Squared,
// through the calendar: its code and dates, the size and margin of a trade, and
// a position's ledger from listing to settlement.
//
// Variances here are in variance points: a vol of 20% is 400.
package varfuture

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"time"

	"github.com/skewline/skewline/datasets"
)

const (
	daysAMonth  = 365.25 / 12
	longestLife = 120 // months
)

var codePattern = regexp.MustCompile(`(?i)^\s*([a-z]{3})\s*(\d\d)[\s_-]*SAV(\d{1,3})\s*$`)

// A Contract is a variance future's dates. Make one with [ParseCode], [Expiring]
// or [Between].
type Contract struct {
	Code    string        `json:"code"` // empty for dates off the exchange's cycle
	Listing datasets.Date `json:"listing"`
	Expiry  datasets.Date `json:"expiry"`
	Months  int           `json:"months"`

	calendar datasets.Calendar
}

// ParseCode reads a code such as "Dec10 SAV3", the three-month contract that
// expires in December 2010. Years run from 1969 to 2068.
func ParseCode(code string, calendar datasets.Calendar) (Contract, error) {
	parts := codePattern.FindStringSubmatch(code)
	if parts == nil {
		return Contract{}, fmt.Errorf("%q is not a contract code; write it like \"Dec10 SAV3\"", code)
	}
	month, err := time.Parse("Jan06", parts[1]+parts[2])
	if err != nil || month.Month()%3 != 0 {
		return Contract{}, fmt.Errorf("contract %q: the month must be Mar, Jun, Sep or Dec", code)
	}
	months, _ := strconv.Atoi(parts[3]) // the pattern allows only digits
	if months%3 != 0 {
		return Contract{}, fmt.Errorf("contract %q: contracts list on quarterly expiries, so the life must be 3, 6, … months", code)
	}
	return Expiring(closeOut(month.Year(), month.Month(), calendar), months, calendar)
}

// Expiring returns the contract with the given expiry and life.
func Expiring(expiry datasets.Date, months int, calendar datasets.Calendar) (Contract, error) {
	if months < 1 || months > longestLife {
		return Contract{}, fmt.Errorf("a variance future's life is %d months; it must be from 1 to %d", months, longestLife)
	}
	c := Contract{Expiry: expiry, Months: months, calendar: calendar}
	c.Listing = c.monthsBefore(months)
	if c.onCycle() {
		c.Code = fmt.Sprintf("%s SAV%d", expiry.Time().Format("Jan06"), months)
	}
	return c, calendar.Validate()
}

// Between returns a contract with any two trading days as its listing and expiry.
func Between(listing, expiry datasets.Date, calendar datasets.Calendar) (Contract, error) {
	if listing >= expiry {
		return Contract{}, fmt.Errorf("the listing %s must come before the expiry %s", listing, expiry)
	}
	for _, day := range []datasets.Date{listing, expiry} {
		if !calendar.IsTradingDay(day) {
			return Contract{}, fmt.Errorf("%s is not a trading day; the one before is %s", day, calendar.Previous(day))
		}
	}
	c, err := Expiring(expiry, max(1, int(math.Round(float64(expiry.DaysSince(listing))/daysAMonth))), calendar)
	if c.Listing != listing {
		c.Code, c.Listing = "", listing
	}
	return c, err
}

// closeOut returns a month's third Thursday, or the trading day before a holiday.
func closeOut(year int, month time.Month, calendar datasets.Calendar) datasets.Date {
	earliest := datasets.NewDate(year, month, 15)
	thursday := earliest.AddDays(int(time.Thursday-earliest.Weekday()+7) % 7)
	return calendar.Previous(thursday.AddDays(1))
}

func (c Contract) onCycle() bool {
	year, month, _ := c.Expiry.Time().Date()
	return c.Expiry == closeOut(year, month, c.calendar)
}

func (c Contract) monthsBefore(months int) datasets.Date {
	year, month, day := c.Expiry.Time().Date()
	if c.onCycle() {
		return closeOut(year, month-time.Month(months), c.calendar)
	}
	return datasets.NewDate(year, month-time.Month(months), day)
}

// String returns the code, or else the dates.
func (c Contract) String() string {
	if c.Code != "" {
		return c.Code
	}
	return fmt.Sprintf("%s to %s", c.Listing, c.Expiry)
}

// monthsLeft returns the months, rounded up, that margin is charged for after a
// day's close. It steps down on each month's third Thursday, which is
// skewline's choice, or off the cycle on the expiry's day of the month.
func (c Contract) monthsLeft(day datasets.Date) int {
	left := 0
	for left < c.Months && c.monthsBefore(left) > day {
		left++
	}
	return left
}

// DaysLeft returns the closes still to be observed after a day.
func (c Contract) DaysLeft(day datasets.Date) int {
	left := 0
	for day = c.calendar.Next(max(day, c.Listing)); day <= c.Expiry; day = c.calendar.Next(day) {
		left++
	}
	return left
}

// checkTrades returns an error unless the contract is listed and unexpired on a day.
func (c Contract) checkTrades(day datasets.Date) error {
	if day < c.Listing || c.DaysLeft(day) == 0 {
		return fmt.Errorf("the contract does not trade on %s: it lists on %s and expires on %s", day, c.Listing, c.Expiry)
	}
	return nil
}
