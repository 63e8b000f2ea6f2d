package exotic_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"testing"

	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/exotic"
)

func simulate(t *testing.T, c exotic.Contract, m exotic.Market, s exotic.Simulation) exotic.Estimate {
	t.Helper()
	estimate, err := exotic.Simulate(t.Context(), c, m, s)
	if err != nil {
		t.Fatalf("%+v: %v", c, err)
	}
	return estimate
}

// skewed is an SSVI surface, free of arbitrage, with an equity index's skew.
type skewed struct{ exotic.Flat }

func (s skewed) ImpliedVol(t, strike float64) float64 {
	const rho = -0.7
	theta := s.Vol * s.Vol * t
	x := math.Log(strike/s.Forward(t)) / math.Sqrt(theta*(1+theta))
	return math.Sqrt(theta / 2 * (1 + rho*x + math.Sqrt((x+rho)*(x+rho)+1-rho*rho)) / t)
}

var (
	flat      = exotic.Flat{Spot: 100, Rate: 0.07, Yield: 0.02, Vol: 0.2}
	call, put = black.Call, black.Put
	quarters  = []float64{0.25, 0.5, 0.75, 1}
)

func TestFormulasAgainstSimulation(t *testing.T) {
	const daily = 1.0 / 365
	for _, c := range []struct {
		contract exotic.Contract
		slack    float64 // for a formula that is an approximation
	}{
		{contract: exotic.Vanilla{Type: call, Strike: 400, T: 1}}, // beyond the reach of unweighted paths
		{contract: exotic.Digital{Type: put, Strike: 95, T: 1, Asset: true}},
		{contract: exotic.Barrier{Type: call, Strike: 100, T: 1, Level: 130, Up: true, Rebate: 4}},
		{contract: exotic.Barrier{Type: put, Strike: 100, T: 1, Level: 85, In: true, Rebate: 4}},
		{contract: exotic.Barrier{Type: put, Strike: 105, T: 1, Level: 90, Until: 0.4, Rebate: 2}},
		{contract: exotic.Barrier{Type: put, Strike: 105, T: 1, Level: 99, Up: true, From: 0.5, Rebate: 2}},
		{contract: exotic.Barrier{Type: call, Strike: 95, T: 1, Level: 92, In: true, From: 0.3, Until: 0.6, Rebate: 2}},
		{exotic.Barrier{Type: call, Strike: 100, T: 0.25, Level: 95, Interval: daily}, 0.005},
		{exotic.Barrier{Type: put, Strike: 100, T: 0.25, Level: 106, Up: true, From: 0.1, Interval: daily}, 0.005},
		{contract: exotic.Touch{Lower: 80, Upper: 120, T: 1, AtHit: true}},
		{contract: exotic.Touch{Lower: 88, Upper: 113, T: 1, Never: true}},
		{exotic.Touch{Lower: 90, Upper: 110, T: 0.25, Never: true, Interval: daily}, 0.001},
		{contract: exotic.Cliquet{Type: put, T: 1, Resets: quarters[:3], Strike: 103, Ratio: 0.99, AtEnd: true}},
		{contract: exotic.Cliquet{Type: call, T: 1, Resets: []float64{0, 0.5}}},
		{contract: exotic.Lookback{Type: call, T: 1, Low: 97}},
		{contract: exotic.Lookback{Type: call, Strike: 105, T: 1}},
		{exotic.Lookback{Type: put, T: 0.25, Interval: daily}, 0.04},
		{exotic.Lookback{Type: put, Strike: 97, T: 0.25, Interval: daily}, 0.01},
		{exotic.Asian{Type: put, Strike: 102, T: 1, Out: exotic.Average{Times: quarters, Past: 2, Mean: 96}}, 0.07},
		{contract: exotic.Asian{Type: call, Strike: 20, T: 1, Out: exotic.Average{Times: quarters, Past: 4, Mean: 96}}},
		{contract: exotic.Asian{Type: call, T: 1, In: exotic.Average{Past: 5, Mean: 96}}},
		{contract: exotic.Ladder{Type: put, Strike: 100, T: 1, Rungs: []float64{95, 90, 80}}},
		{contract: exotic.Ladder{Type: call, Strike: 95, T: 1, Rungs: []float64{98, 105, 120}, Reached: 2}},
		{contract: exotic.Roll{Type: call, Strike: 100, T: 1, Levels: []float64{95, 90, 80}}},
		{contract: exotic.Roll{Type: put, Strike: 100, T: 1, Levels: []float64{104, 110, 125}, Reached: 1}},
		{contract: exotic.RangeAccrual{Lower: 92, Upper: 110, T: 1, Fixings: quarters, Past: 3, Accrued: 2}},
		{contract: exotic.Quanto{Type: call, Strike: 100, T: 1, Rate: 0.01, FXVol: 0.2, Correlation: 0.6}},
	} {
		t.Run(fmt.Sprintf("%T", c.contract), func(t *testing.T) {
			got := simulate(t, c.contract, flat, exotic.Simulation{Paths: 200_000, Steps: 12})
			near(t, c.contract, got.Value, price(t, c.contract, flat), 3.5*got.StdErr+c.slack)
		})
	}
}

// With one fixing on each side, an in-out Asian is a forward start.
func TestInOutAsian(t *testing.T) {
	asian := exotic.Asian{Type: call, T: 1, In: exotic.Average{Times: []float64{0.3}}, Out: exotic.Average{Times: []float64{1}}}
	if _, err := exotic.Price(asian, flat); !errors.Is(err, exotic.ErrNoFormula) {
		t.Errorf("got %v, want ErrNoFormula", err)
	}
	got := simulate(t, asian, flat, exotic.Simulation{Steps: 1})
	near(t, asian, got.Value, price(t, exotic.Cliquet{Type: call, T: 1, Resets: []float64{0.3}}, flat), 3*got.StdErr)
}

// Below this rate the formula for a payment on the touch has no real root.
func TestTouchUnderNegativeRates(t *testing.T) {
	market := exotic.Flat{Spot: 100, Rate: -0.03, Yield: -0.032, Vol: 0.08}
	touch := exotic.Touch{Upper: 104, T: 3, AtHit: true}
	got := simulate(t, touch, market, exotic.Simulation{Steps: 40})
	near(t, touch, got.Value, price(t, touch, market), 3*got.StdErr)
}

func TestLocalVolRepricesTheSmile(t *testing.T) {
	market := skewed{flat}
	for _, c := range []exotic.Contract{
		exotic.Vanilla{Type: put, Strike: 80, T: 0.5},
		exotic.Vanilla{Type: call, Strike: 120, T: 0.5},
		exotic.Digital{Type: call, Strike: 100, T: 0.5},
		exotic.RangeAccrual{Lower: 95, T: 1, Fixings: quarters},
	} {
		got := simulate(t, c, market, exotic.Simulation{Paths: 40_000})
		near(t, c, got.Value, price(t, c, market), 3*got.StdErr)
		near(t, "vol miss", got.VolMiss, 0, 0.001)
		if math.Abs(got.Value-price(t, c, flat)) < 10*got.StdErr {
			t.Errorf("%+v: the skew makes no difference, so the case proves nothing", c)
		}
	}
}

func TestTooFewStepsShowInVolMiss(t *testing.T) {
	got := simulate(t, exotic.Vanilla{Type: put, Strike: 100, T: 1}, skewed{flat}, exotic.Simulation{Steps: 1})
	if got.VolMiss < 0.02 {
		t.Errorf("one step cannot make a skew, but the miss is only %g", got.VolMiss)
	}
}

func TestStandardErrorMatchesTheSpreadOverSeeds(t *testing.T) {
	const seeds = 200
	option := exotic.Vanilla{Type: call, Strike: 100, T: 1}
	squares := 0.0
	for seed := range uint64(seeds) {
		got := simulate(t, option, flat, exotic.Simulation{Paths: 4001, Steps: 1, Seed: seed})
		squares += math.Pow((got.Value-price(t, option, flat))/got.StdErr, 2)
	}
	near(t, "spread in standard errors", math.Sqrt(squares/seeds), 1, 0.15)
}

func TestSameNumbersAtAnyThreadCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	option, settings := exotic.Lookback{Type: put, T: 1}, exotic.Simulation{Paths: 9000, Steps: 20, Seed: 7}
	alone := simulate(t, option, skewed{flat}, settings)
	runtime.GOMAXPROCS(5)
	if together := simulate(t, option, skewed{flat}, settings); together != alone {
		t.Errorf("one thread gives %+v and five give %+v", alone, together)
	}
}

func TestSimulateHeedsItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := exotic.Simulate(ctx, exotic.Vanilla{Type: put, Strike: 100, T: 1}, flat, exotic.Simulation{})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkSimulate(b *testing.B) {
	option := exotic.Barrier{Type: put, Strike: 100, T: 1, Level: 80, In: true}
	for b.Loop() {
		if _, err := exotic.Simulate(b.Context(), option, skewed{flat}, exotic.Simulation{}); err != nil {
			b.Fatal(err)
		}
	}
}
