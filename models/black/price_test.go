package black

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"
)

type referencePrice struct{ k, totalVol, logPrice float64 }

func referencePrices(t *testing.T) []referencePrice {
	t.Helper()
	text, err := os.ReadFile("testdata/prices.csv")
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Fields(string(text))[1:]
	prices := make([]referencePrice, len(lines))
	for i, line := range lines {
		if _, err := fmt.Sscanf(line, "%g,%g,%g", &prices[i].k, &prices[i].totalVol, &prices[i].logPrice); err != nil {
			t.Fatal(err)
		}
	}
	return prices
}

func TestPricesMatchHighPrecision(t *testing.T) {
	for _, c := range referencePrices(t) {
		tolerance := 4e-15 * max(1, -c.logPrice)
		if got := LogOTMPrice(c.k, c.totalVol); !(math.Abs(got-c.logPrice) <= tolerance) {
			t.Errorf("k %v, total vol %v: log price %v, want %v", c.k, c.totalVol, got, c.logPrice)
		}
		if got, want := OTMPrice(c.k, c.totalVol), math.Exp(c.logPrice); !near(got, want, tolerance) {
			t.Errorf("k %v, total vol %v: price %v, want %v", c.k, c.totalVol, got, want)
		}
	}
}

// The figures are the JSE's worked example of a futures-style equity option.
func TestPublishedPremiums(t *testing.T) {
	day := func(month time.Month, day int) time.Time { return time.Date(2008, month, day, 0, 0, 0, 0, time.UTC) }
	for _, c := range []struct {
		date            time.Time
		future, premium float64
	}{{day(1, 1), 100, 1192}, {day(3, 31), 106, 1393}, {day(6, 30), 115, 1850}, {day(9, 30), 117, 1825}} {
		o := Option{Type: Call, Forward: c.future, Strike: 100, T: day(12, 31).Sub(c.date).Hours() / 24 / 365}
		if got := 100 * o.Price(0.30); math.Round(got) != c.premium {
			t.Errorf("future %v: premium %v, want %v", c.future, got, c.premium)
		}
	}
}

func randomOption(r *rand.Rand) (o Option, vol float64) {
	o = Option{Type: Type(eitherSign(r)), Forward: 100, T: logUniform(r, 0.02, 10), Discount: 0.7 + 0.4*r.Float64()}
	vol = logUniform(r, 0.05, 1)
	o.Strike = o.Forward * math.Exp(r.NormFloat64()*vol*math.Sqrt(o.T))
	return o, vol
}

func TestPutCallParity(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 1000 {
		call, vol := randomOption(r)
		put := call
		call.Type, put.Type = Call, Put
		if gap := call.Price(vol) - put.Price(vol) - call.Discount*(call.Forward-call.Strike); math.Abs(gap) > 1e-10 {
			t.Fatalf("%+v at vol %v: parity is off by %v", call, vol, gap)
		}
	}
}

func TestGreeksMatchFiniteDifferences(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for range 500 {
		o, vol := randomOption(r)
		// slope differentiates f in one of the variables above, which it moves and puts back.
		slope := func(variable *float64, f func() float64) float64 {
			x := *variable
			defer func() { *variable = x }()
			*variable = x * (1 + 1e-6)
			up := f()
			*variable = x * (1 - 1e-6)
			return (up - f()) / (2e-6 * x)
		}
		price := func() float64 { return o.Price(vol) }
		delta := func() float64 { return o.Greeks(vol).Delta }
		g := o.Greeks(vol)
		for name, pair := range map[string][2]float64{
			"delta":      {g.Delta, slope(&o.Forward, price)},
			"gamma":      {g.Gamma, slope(&o.Forward, delta)},
			"vega":       {g.Vega, slope(&vol, price)},
			"theta":      {g.Theta, -slope(&o.T, price)},
			"vanna":      {g.Vanna, slope(&vol, delta)},
			"volga":      {g.Volga, slope(&vol, func() float64 { return o.Greeks(vol).Vega })},
			"dual delta": {g.DualDelta, slope(&o.Strike, price)},
			"dual gamma": {g.DualGamma, slope(&o.Strike, func() float64 { return o.Greeks(vol).DualDelta })},
		} {
			if !(math.Abs(pair[0]-pair[1]) <= 1e-6*(1+math.Abs(pair[1]))) {
				t.Fatalf("%+v at vol %v: %s is %v, by differences %v", o, vol, name, pair[0], pair[1])
			}
		}
	}
}

func TestLimits(t *testing.T) {
	put := Option{Type: Put, Forward: 90, Strike: 100, T: 1, Discount: 0.5}
	if price, g := put.Price(0), put.Greeks(0); price != 5 || g != (Greeks{Delta: -0.5, DualDelta: 0.5}) {
		t.Errorf("at zero vol: price %v, Greeks %+v", price, g)
	}
	if price := put.Price(math.Inf(1)); !near(price, 50, 1e-15) {
		t.Errorf("at infinite vol: price %v, want the discounted strike", price)
	}
	if price, g := put.Price(-0.1), put.Greeks(-0.1); !math.IsNaN(price) || !math.IsNaN(g.Delta) {
		t.Errorf("at a negative vol: price %v, Greeks %+v", price, g)
	}
}
