package black

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func logUniform(r *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, r.Float64()) }

func eitherSign(r *rand.Rand) float64 { return float64(1 - 2*r.IntN(2)) }

func near(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }

func TestReferencePricesGiveTheirVolsBack(t *testing.T) {
	for _, c := range referencePrices(t) {
		if got, err := TotalVolFromLog(c.k, c.logPrice); err != nil || !near(got, c.totalVol, 1e-13) {
			t.Errorf("k %v: total vol %v (%v), want %v", c.k, got, err, c.totalVol)
		}
	}
}

func TestLogPriceGivesItsVolBack(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		s, k := logUniform(r, 1e-9, 25), logUniform(r, 1e-12, 200)
		if got, err := TotalVolFromLog(k, LogOTMPrice(k, s)); err != nil || !near(got, s, 1e-13) {
			t.Fatalf("k %v, total vol %v: got %v, %v", k, s, got, err)
		}
	}
}

func TestPriceGivesItsVolBack(t *testing.T) {
	const oneMinute = 1.0 / (365 * 24 * 60)
	r := rand.New(rand.NewPCG(3, 4))
	for range 100_000 {
		o := Option{Type: Type(eitherSign(r)), Forward: logUniform(r, 1e-3, 1e5), T: logUniform(r, oneMinute, 30)}
		o.Discount = math.Exp(-0.05 * o.T)
		vol := logUniform(r, 0.01, 1.5)
		s := vol * math.Sqrt(o.T)
		o.Strike = o.Forward * math.Exp(eitherSign(r)*s*logUniform(r, 1e-3, 30))
		price := o.Price(vol)
		// In the money, the time value keeps only the digits that the intrinsic value leaves it.
		determined := roundoff * price / (vol * o.Greeks(vol).Vega)
		if !(determined < 1e-6) {
			continue
		}
		if got, err := o.ImpliedVol(price); err != nil || !near(got, vol, max(1e-13, 4*determined)) {
			t.Fatalf("%+v at vol %v: got %v, %v", o, vol, got, err)
		}
	}
}

func TestPriceWithNoVolGetsItsReason(t *testing.T) {
	call := Option{Type: Call, Forward: 4149.7, Strike: 2600, T: 0.5}
	put := Option{Type: Put, Forward: 100, Strike: 90, T: 1, Discount: 0.9}
	for _, c := range []struct {
		option Option
		price  float64
		reason error
		text   string
	}{
		{call, 1529.75, ErrBelowIntrinsic, "the call's price 1529.75 is below its intrinsic value 1549.7 (forward 4149.7, strike 2600)"},
		{call, 1549.7, ErrAtIntrinsic, "1549.7"},
		{call, 4149.7, ErrAboveBound, "upper bound 4149.7"},
		{call, math.Inf(1), ErrAboveBound, "+Inf"},
		{put, 0, ErrAtIntrinsic, "price 0"},
		{put, -1, ErrBelowIntrinsic, "price -1"},
		{put, 85, ErrAboveBound, "upper bound 81"},
		{Option{Type: Put, Forward: 100, Strike: 90}, 1, ErrAboveBound, "at expiry"},
		{put, math.NaN(), nil, "not a number"},
		{Option{Forward: 1, Strike: 1, T: 1}, 0.1, nil, "call or a put"},
		{Option{Type: Put, Forward: -3, Strike: 1, T: 1}, 0.1, nil, "forward is -3"},
		{Option{Type: Put, Forward: 1, T: 1}, 0.1, nil, "strike is 0"},
		{Option{Type: Put, Forward: 1, Strike: 1, T: -1}, 0.1, nil, "in the past"},
		{Option{Type: Put, Forward: 1, Strike: 1, T: 1, Discount: -1}, 0.1, nil, "discount factor is -1"},
	} {
		vol, err := c.option.ImpliedVol(c.price)
		if err == nil || !math.IsNaN(vol) || !strings.Contains(err.Error(), c.text) ||
			c.reason != nil && !errors.Is(err, c.reason) {
			t.Errorf("%+v at %v: got %v, %v; want %q", c.option, c.price, vol, err, c.text)
		}
	}
}

func TestUnitPriceWithNoVolGetsItsReason(t *testing.T) {
	for price, reason := range map[float64]error{
		-0.1: ErrBelowIntrinsic, 0: ErrAtIntrinsic, math.Exp(-0.2): ErrAboveBound, 2: ErrAboveBound,
	} {
		if _, err := TotalVol(-0.2, price); !errors.Is(err, reason) {
			t.Errorf("price %v: got %v, want %v", price, err, reason)
		}
		if _, err := TotalVolFromLog(-0.2, math.Log(price)); price >= 0 && !errors.Is(err, reason) {
			t.Errorf("log of price %v: got %v, want %v", price, err, reason)
		}
	}
}

func TestSubnormalPriceHasAVol(t *testing.T) {
	const price = 0x1p-1060
	s, err := TotalVol(1, price)
	if got := LogOTMPrice(1, s); err != nil || !near(got, -1060*math.Ln2, 1e-14) {
		t.Errorf("total vol %v (%v) has the log price %v", s, err, got)
	}
}
