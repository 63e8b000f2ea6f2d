package atm_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/skewline/skewline/calibrate/atm"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/models/black"
)

var (
	today    = datasets.NewDate(2019, 8, 16)
	december = datasets.NewDate(2019, 12, 19)
	march    = datasets.NewDate(2020, 3, 19)
)

// linearSkew is −0.81 points at 105%, as in the example of JSE notice 249/2019.
type linearSkew struct{}

func (linearSkew) Covers(string, datasets.Date) (bool, bool) { return true, true }

func (linearSkew) Adjustment(_ string, _ datasets.Date, strike, forward float64) (float64, error) {
	return -0.162 * (strike/forward - 1), nil
}

func trade(strike, vol, contracts float64) datasets.Quote {
	return datasets.Quote{Underlying: "XYZ", Expiry: december, Type: datasets.Call, Forward: 100, Strike: strike, Vol: vol, Contracts: contracts}
}

func at(q datasets.Quote, hour, minute int) datasets.Quote {
	q.Time = time.Duration(hour)*time.Hour + time.Duration(minute)*time.Minute
	return q
}

func marks(rows ...datasets.Mark) datasets.Marks { return datasets.Marks{Rows: rows} }

// bookOf has a mark of 30% from yesterday at a future of 100.
func bookOf(trades ...datasets.Quote) atm.Book {
	for i := range trades {
		trades[i].Row = i + 2
	}
	return atm.Book{
		Date: today, Trades: datasets.Quotes{Rows: trades}, Skew: linearSkew{},
		Previous: marks(datasets.Mark{Date: today - 1, Observed: today - 1, Underlying: "XYZ", Expiry: december, Vol: 0.3, Forward: 100}),
	}
}

func mark(t testing.TB, book atm.Book, name string) *atm.Result {
	t.Helper()
	rules, err := atm.LookupRules(name)
	if err != nil {
		t.Fatal(err)
	}
	result, err := atm.MarkBook(t.Context(), book, rules)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range result.Trades {
		if row.Used == (row.Reason != "") {
			t.Errorf("row %d: used is %v and the reason is %q", row.Row, row.Used, row.Reason)
		}
	}
	return result
}

func expect(t *testing.T, m atm.Mark, vol float64, source atm.Source) {
	t.Helper()
	if !(math.Abs(m.Vol-vol) < 1e-9) || m.Source != source {
		t.Errorf("%s %s is %v from %q; want %v from %q", m.Underlying, m.Expiry, m.Vol, m.Source, vol, source)
	}
}

func TestNotice2019(t *testing.T) {
	onPremium := trade(105, 0, 100)
	onPremium.Price = black.Option{Type: black.Call, Forward: 100, Strike: 105, T: december.YearsSince(today)}.Price(0.25)
	yesterdays, elsewhere := trade(100, 0.5, 500), trade(105, 0.25, 99)
	yesterdays.Date, elsewhere.Forward = today-1, 104
	for name, c := range map[string]struct {
		trades []datasets.Quote
		vol    float64
		source atm.Source
	}{
		"the notice's example":     {[]datasets.Quote{trade(105, 0.25, 100)}, 0.2581, atm.Traded},
		"from the premium":         {[]datasets.Quote{onPremium}, 0.2581, atm.Traded},
		"99 contracts":             {[]datasets.Quote{elsewhere}, 0.3, atm.Carried},
		"small trades add up":      {[]datasets.Quote{trade(105, 0.25, 75), trade(100, 0.27, 25)}, 0.75*0.2581 + 0.25*0.27, atm.Traded},
		"another day's are not":    {[]datasets.Quote{yesterdays}, 0.3, atm.Carried},
		"a bad row does not count": {[]datasets.Quote{trade(105, 0.25, 60), trade(100, -0.2, 60)}, 0.3, atm.Carried},
	} {
		t.Run(name, func(t *testing.T) { expect(t, mark(t, bookOf(c.trades...), "").Marks[0], c.vol, c.source) })
	}
}

func TestCarriedMarkMovesAlongTheSkewAndAges(t *testing.T) {
	book := bookOf()
	book.Previous.Rows[0].Observed = today - 9
	book.Futures = marks(datasets.Mark{Underlying: "xyz", Expiry: december, Forward: 95}, datasets.Mark{Underlying: "XYZ", Expiry: march, Forward: 96})
	result := mark(t, book, "")
	expect(t, result.Marks[0], 0.3081, atm.Carried)
	if m := result.Marks[0]; m.Age != 9 || m.Flags != "stale" || m.Forward != 95 {
		t.Errorf("%+v", m)
	}
	if m := result.Marks[1]; m.Source != atm.Unmarked || result.Exceptions[0].Kind != "unmarked" {
		t.Errorf("%+v; %v", m, result.Exceptions)
	}
}

func TestSuspectTradesCountButAreFlagged(t *testing.T) {
	m := mark(t, bookOf(trade(100, 0.3, 100), trade(100, 0.6, 100)), "").Marks[0]
	if expect(t, m, 0.45, atm.Traded); m.Flags != "trades disagree; large move" || m.TradeRows != "2 3" || m.Age != 0 {
		t.Errorf("%+v", m)
	}
}

func TestGuide2008(t *testing.T) {
	order := func(bid, ask float64, minute int) datasets.Quote {
		q := at(trade(100, 0, 100), 17, minute)
		q.BidVol, q.AskVol = bid, ask
		return q
	}
	good, own := trade(100, 0.28, 100), trade(100, 0.28, 100)
	own.Buyer, own.Seller = "ABC", "abc/client 7"
	for name, c := range map[string]struct {
		rows   []datasets.Quote
		vol    float64
		source atm.Source
	}{
		"a higher bid beats trades":  {[]datasets.Quote{good, order(0.31, 0, 1), order(0.32, 0.35, 5)}, 0.32, atm.Screen},
		"a lower offer":              {[]datasets.Quote{good, order(0, 0.29, 0)}, 0.29, atm.Screen},
		"a late bid":                 {[]datasets.Quote{good, order(0.32, 0, 6)}, 0.28, atm.Traded},
		"a screen around the mark":   {[]datasets.Quote{good, order(0.29, 0.31, 2)}, 0.28, atm.Traded},
		"the same with no trade":     {[]datasets.Quote{order(0.29, 0.31, 2)}, 0.3, atm.Screen},
		"a crossed screen":           {[]datasets.Quote{order(0.33, 0, 2), order(0, 0.31, 2)}, 0.3, atm.Carried},
		"small trades do not add up": {[]datasets.Quote{trade(100, 0.28, 99), trade(100, 0.28, 99)}, 0.3, atm.Carried},
		"at 10% from the future":     {[]datasets.Quote{trade(110, 0.28, 100)}, 0.2962, atm.Traded},
		"beyond 10%":                 {[]datasets.Quote{trade(111, 0.28, 100)}, 0.3, atm.Carried},
		"with its own client":        {[]datasets.Quote{own}, 0.3, atm.Carried},
	} {
		t.Run(name, func(t *testing.T) { expect(t, mark(t, bookOf(c.rows...), atm.Guide2008).Marks[0], c.vol, c.source) })
	}
}

func TestGuide2008FallsBack(t *testing.T) {
	near := datasets.Quote{Underlying: "ALSI", Expiry: december, Forward: 50000, Strike: 50000, Vol: 0.22, Contracts: 100}
	far := near
	far.Strike, far.Vol = 50150, 0.5
	book := bookOf(near, far)
	book.Index = "ALSI"
	book.Previous.Rows = append(book.Previous.Rows,
		datasets.Mark{Underlying: "ALSI", Expiry: december, Vol: 0.2}, datasets.Mark{Underlying: "ALSI", Expiry: march, Vol: 0.2})
	book.Polls = marks(datasets.Mark{Underlying: "POLLED", Expiry: december, Vol: 0.4}, datasets.Mark{Underlying: "POLLED", Expiry: december, Vol: 0.5})
	book.Futures = marks(datasets.Mark{Underlying: "NEW", Expiry: december, Forward: 10})
	closes := make([]datasets.Close, 115)
	for i := range closes {
		closes[i] = datasets.Close{Date: today.AddDays(i - 109), Price: math.Exp(0.01*float64(i%2) + float64(i/110))} // those after today jump
	}
	book.Closes.Series = map[string][]datasets.Close{"NEW": closes}
	got := mark(t, book, atm.Guide2008).Marks
	expect(t, got[0], 0.22, atm.Traded)
	expect(t, got[2], 0.01*math.Sqrt(252*90.0/89), atm.Historical)
	expect(t, got[3], 0.45, atm.Polled)
	expect(t, got[4], 0.3*0.22/0.2, atm.Linked)
}

func TestNoticeA085(t *testing.T) {
	maize := func(kind datasets.OptionType, strike, vol float64, minute int) datasets.Quote {
		return at(datasets.Quote{Underlying: "XYZ", Expiry: december, Type: kind, Forward: 1437, Strike: strike, Vol: vol, Contracts: 10}, 11, minute)
	}
	book := bookOf(
		maize(datasets.Call, 1480, 0.33, 40), maize(datasets.Put, 1400, 0.30, 30),
		maize(datasets.Call, 1500, 0.5, 50), maize(datasets.Call, 1440, 0.5, 29),
	)
	book.Skew, book.Futures = nil, marks(datasets.Mark{Underlying: "XYZ", Expiry: december, Forward: 1437})
	for yesterday, want := range map[float64]float64{1437: 0.315, 1400: 0.32, 1450: 0.31} {
		book.Previous.Rows[0].Forward = yesterday
		expect(t, mark(t, book, atm.NoticeA085).Marks[0], want, atm.Traded)
	}
}

func TestBooksThatCannotBeMarked(t *testing.T) {
	rules, _ := atm.LookupRules("")
	for want, spoil := range map[string]func(*atm.Book){
		"no date":           func(b *atm.Book) { b.Date = 0 },
		"nothing to mark":   func(b *atm.Book) { b.Date = march },
		"all are later":     func(b *atm.Book) { b.Date = today - 1 },
		"is not among":      func(b *atm.Book) { b.Index = "TOP40" },
		"different figures": func(b *atm.Book) { b.Previous.Rows = slices.Repeat(b.Previous.Rows, 2); b.Previous.Rows[1].Vol = 0.4 },
	} {
		book := bookOf()
		spoil(&book)
		if _, err := atm.MarkBook(t.Context(), book, rules); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestRebookingKeepsThePremiumAndTheVol(t *testing.T) {
	for kind, side := range map[datasets.OptionType]black.Type{datasets.Call: black.Call, datasets.Put: black.Put} {
		q := trade(105, 0.25, 1)
		q.Date, q.Type = today, kind
		r, err := atm.Rebook(q, today+3)
		vol, _ := black.Option{Type: side, Forward: r.Reference, Strike: 105, T: december.YearsSince(today + 3)}.ImpliedVol(r.Premium)
		if err != nil || math.Abs(vol-0.25) > 1e-10 || r.UnadjustedVol <= 0.25 {
			t.Errorf("%s: %+v gives %v; %v", kind, r, vol, err)
		}
	}
}

func TestCloseOutTakesTheLastPriceOfEachMinute(t *testing.T) {
	tick := func(clock string, price float64) datasets.Tick {
		since, _ := time.ParseDuration(clock)
		return datasets.Tick{Time: since, Price: price}
	}
	// 12:01 to 12:50 see 100, and 12:51 to 13:40 see 110.
	got, err := atm.CloseOuts([]datasets.Tick{tick("13h40m1s", 999), tick("11h", 100), tick("12h50m10s", 500), tick("12h50m50s", 110)}, atm.CloseOutWindow{})
	if err != nil || got[0].Price != 105 || got[0].Repeated != 99 {
		t.Errorf("%+v, %v", got, err)
	}
	for _, ticks := range [][]datasets.Tick{{tick("12h2m", 100)}, {tick("0s", 100)}, {tick("12h", 0)}, nil} {
		if _, err := atm.CloseOuts(ticks, atm.CloseOutWindow{}); err == nil {
			t.Errorf("%v gave no error", ticks)
		}
	}
}
