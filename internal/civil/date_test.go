package civil_test

import (
	"testing"
	"time"

	"github.com/skewline/skewline/internal/civil"
)

func TestDatesAgreeWithPackageTime(t *testing.T) {
	day, date := time.Date(1899, 12, 25, 0, 0, 0, 0, time.UTC), civil.New(1899, 12, 25)
	for range 8000 {
		parsed, err := civil.Parse(day.Format(time.DateOnly))
		if err != nil || parsed != date || !date.Time().Equal(day) || date.Weekday() != day.Weekday() {
			t.Fatalf("%v is %v, a %v, and parses as %v, %v", day, date, date.Weekday(), parsed, err)
		}
		day, date = day.AddDate(0, 0, 11), date.AddDays(11)
	}
	if epoch := civil.New(1970, 1, 1); epoch.IsZero() || civil.UnixDays(epoch) != 0 {
		t.Errorf("1970-01-01 is %d days from itself, or reads as no date", civil.UnixDays(epoch))
	}
}
