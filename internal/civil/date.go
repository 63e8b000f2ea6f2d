// Package civil holds the calendar day that every skewline package shares.
// Users reach it as datasets.Date.
package civil

import (
	"fmt"
	"time"
)

// Date is a calendar day with no time or zone. Dates compare with == and <,
// and serve as map keys. The zero Date means "no date".
type Date int32

// unixEpoch is 1970-01-01, counting 0001-01-01 as day 1.
const unixEpoch Date = 719163

const secondsPerDay = 24 * 60 * 60

// New returns the given day. Values out of range roll over, as in time.Date.
func New(year int, month time.Month, day int) Date {
	return FromUnixDays(int32(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay))
}

// Of returns the day on which t falls in its own zone.
func Of(t time.Time) Date { return New(t.Date()) }

// FromUnixDays returns the day that is n days after 1970-01-01.
func FromUnixDays(n int32) Date { return unixEpoch + Date(n) }

// UnixDays returns the days from 1970-01-01 to d, as Parquet stores a date.
func UnixDays(d Date) int32 { return int32(d - unixEpoch) }

// Parse reads a date written as 2006-01-02.
func Parse(text string) (Date, error) {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a date; write it as YYYY-MM-DD", text)
	}
	return Of(t), nil
}

// IsZero reports whether d is "no date".
func (d Date) IsZero() bool { return d == 0 }

// Time returns midnight UTC at the start of d.
func (d Date) Time() time.Time { return time.Unix(int64(UnixDays(d))*secondsPerDay, 0).UTC() }

// Weekday returns the day of the week.
func (d Date) Weekday() time.Weekday { return time.Weekday(d % 7) }

// AddDays returns the date n calendar days later.
func (d Date) AddDays(n int) Date { return d + Date(n) }

// DaysSince returns the calendar days from earlier to d.
func (d Date) DaysSince(earlier Date) int { return int(d - earlier) }

// YearsSince returns the years from earlier to d, actual/365.
func (d Date) YearsSince(earlier Date) float64 { return float64(d-earlier) / 365 }

// String returns the date as 2006-01-02, and the zero Date as "".
func (d Date) String() string {
	if d.IsZero() {
		return ""
	}
	return d.Time().Format(time.DateOnly)
}

// MarshalText writes the date as String does.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (d *Date) UnmarshalText(text []byte) (err error) {
	if len(text) == 0 {
		*d = 0
		return nil
	}
	*d, err = Parse(string(text))
	return err
}
