package datasets

import (
	"encoding/json"
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/pelletier/go-toml/v2"
)

func day(text string) Date {
	date, err := ParseDate(text)
	if err != nil {
		panic(err)
	}
	return date
}

func market(t *testing.T, name string) Market {
	t.Helper()
	m, err := LookupMarket(name)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestCalendarsFollowTheExchanges(t *testing.T) {
	for _, c := range []struct {
		calendar, date string
		trades         bool
	}{
		{"us", "2019-04-19", false}, // Good Friday
		{"us", "2019-10-14", true},  // Columbus Day
		{"us", "2019-11-11", true},  // Veterans Day
		{"us", "2021-06-18", true},  // before the exchanges kept Juneteenth
		{"us", "2022-06-20", false},
		{"us", "2021-12-24", false},
		{"us", "2021-12-31", true},
		{"us", "2023-01-02", false},
		{"us", "2025-01-09", false},
		{"jse", "2023-12-15", false},
		{"jse", "2024-05-29", false},
		{"jse", "2024-06-17", false}, // Youth Day fell on the Sunday
		{"jse", "2024-04-01", false}, // Family Day
		{"jse", "2024-07-04", true},
		{"nse", "2025-08-15", false},
		{"", "2024-12-25", true},
		{"", "2024-12-28", false},
		{"always", "2024-12-28", true},
	} {
		if got := (Calendar{Name: c.calendar}).IsTradingDay(day(c.date)); got != c.trades {
			t.Errorf("%q calendar on %s: trading is %v", c.calendar, c.date, got)
		}
	}
}

func TestCalendarSteps(t *testing.T) {
	calendar := Calendar{Name: "us", Holidays: []Date{day("2019-05-28")}, Sessions: []Date{day("2019-06-01")}}
	got := []Date{calendar.Next(day("2019-05-24")), calendar.Previous(day("2019-05-29")), calendar.Next(day("2019-05-31"))}
	if want := []Date{day("2019-05-29"), day("2019-05-24"), day("2019-06-01")}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if (Calendar{Name: "lse"}).Validate() == nil {
		t.Error("an unknown calendar passed")
	}
}

func TestYearsToExpiry(t *testing.T) {
	for _, c := range []struct {
		market, date string
		hour         time.Duration
		expiry, root string
		days         float64
	}{
		{"us", "2020-03-22", 18, "2020-03-23", "SPXW", 3},         // Sunday is Friday's close
		{"us", "2020-03-20", 0, "2020-04-17", "SPX", 28 - 6.5/24}, // morning settlement
		{"us", "2020-03-20", 0, "2020-04-17", "", 28},
		{"us", "2011-01-24", 14, "2011-02-19", "SPX", 25 - 4.5/24}, // a Saturday expiry
		{"us", "2023-09-21", 3, "2023-09-22", "RUTW", 2},           // before the open
		{"us", "2022-12-12", 20, "2022-12-12", "NDXP", 0},
		{"us", "2019-07-02", 0, "2019-07-03", "SPXW", 21.0 / 24},  // to a half day
		{"us", "2019-07-03", 15, "2019-07-03", "SPXW", 0},         // after its close
		{"us", "2019-07-04", 0, "2019-07-05", "SPXW", 2 + 3.0/24}, // from its close
		{"us", "2002-07-03", 0, "2002-07-05", "", 2 - 3.0/24},
		{"us", "2024-11-22", 0, "2024-11-29", "SPXW", 7 - 3.0/24},
		{"us", "2024-12-24", 0, "2024-12-31", "SPXW", 7 + 3.0/24},
		{"us", "2021-12-22", 0, "2021-12-24", "SPXW", 1}, // a holiday, after a full day
		{"crypto", "2026-01-10", 20, "2026-01-11", "", 0.5},
		{"jse", "2011-02-05", 11, "2011-03-14", "", 37},
		{"", "2011-02-04", 0, "2011-02-19", "SPX", 15},
	} {
		got := 365 * market(t, c.market).YearsToExpiry(day(c.date), c.hour*time.Hour, day(c.expiry), c.root)
		if math.Abs(got-c.days) > 1e-12 {
			t.Errorf("%+v: got %v days", c, got)
		}
	}
}

func TestHalfDaysNeedAnEarlyClose(t *testing.T) {
	m := market(t, "nse")
	if m.Calendar.HalfDays = []Date{day("2025-03-04")}; m.Validate() == nil {
		t.Error("half days passed with no time at which they end")
	}
	m.EarlyClose = clock(12, 30)
	if days := 365 * m.YearsToExpiry(day("2025-03-03"), 0, day("2025-03-04"), ""); m.Validate() != nil || math.Abs(days-21.0/24) > 1e-12 {
		t.Errorf("got %v days and %v", days, m.Validate())
	}
}

func TestExercise(t *testing.T) {
	for quote, want := range map[Quote]Exercise{
		{Underlying: "AAPL", Root: "AAPL"}:                     American,
		{Underlying: "^SPX", Root: "SZP"}:                      European,
		{Root: "spxw"}:                                         European,
		{Underlying: "AAPL"}:                                   European,
		{Underlying: "AAPL", Root: "AAPL", Exercise: European}: European,
	} {
		if got := market(t, "us").Exercise(quote); got != want {
			t.Errorf("%+v is %s", quote, got)
		}
	}
}

func TestMarketSettingsOverrideAndSurviveSaving(t *testing.T) {
	m := market(t, "us")
	if err := toml.Unmarshal([]byte("close = '16:15'\n[calendar]\nholidays = ['2030-01-02', '2030-01-03']"), &m); err != nil {
		t.Fatal(err)
	}
	if m.Close != clock(16, 15) || m.Open != clock(9, 30) || m.Calendar.Next(day("2029-12-31")) != day("2030-01-04") {
		t.Errorf("got %+v", m)
	}
	saved, err := json.Marshal(m)
	var loaded Market
	if err != nil || json.Unmarshal(saved, &loaded) != nil || !reflect.DeepEqual(loaded, m) {
		t.Errorf("%s came back as %+v (%v)", saved, loaded, err)
	}
}
