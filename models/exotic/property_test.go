package exotic_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/exotic"
)

// A draw is a random market, with a vanilla and a barrier level in it.
type draw struct {
	market exotic.Flat
	exotic.Vanilla
	level float64
}

func (d draw) barrier(in bool) exotic.Barrier {
	return exotic.Barrier{Type: d.Type, Strike: d.Strike, T: d.T, Level: d.level, Up: d.level > d.market.Spot, In: in}
}

func forAll(check func(draw)) {
	random := rand.New(rand.NewPCG(1, 2))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	for range 500 {
		var d draw
		d.market = exotic.Flat{Spot: between(1, 200), Rate: between(-0.02, 0.2), Yield: between(-0.02, 0.2),
			Vol: math.Exp(between(math.Log(0.02), 0))}
		d.Type, d.T = black.Type(1-2*random.IntN(2)), math.Exp(between(-5, 2))
		totalVol := d.market.Vol * math.Sqrt(d.T)
		d.Strike = d.market.Forward(d.T) * math.Exp(between(-2, 2)*totalVol)
		d.level = d.market.Spot * math.Exp(between(-2, 2)*totalVol)
		check(d)
	}
}

func TestInOutParity(t *testing.T) {
	forAll(func(d draw) {
		in, out := d.barrier(true), d.barrier(false)
		vanilla, tolerance := price(t, d.Vanilla, d.market), 1e-10*d.Strike
		near(t, d, price(t, in, d.market)+price(t, out, d.market), vanilla, tolerance)
		// A rebate adds a no-touch to a knock-in, and a one-touch to a knock-out.
		in.Rebate, out.Rebate = 1, 1
		touch := exotic.Touch{Lower: d.level, T: d.T, AtHit: true}
		if in.Up {
			touch.Lower, touch.Upper = 0, d.level
		}
		never := exotic.Touch{Lower: touch.Lower, Upper: touch.Upper, T: d.T, Never: true}
		near(t, d, price(t, in, d.market)+price(t, out, d.market),
			vanilla+price(t, touch, d.market)+price(t, never, d.market), tolerance)
	})
}

func TestPutCallParity(t *testing.T) {
	forAll(func(d draw) {
		m, tolerance := skewed{d.market}, 1e-10*(d.Strike+d.market.Spot)
		gap := func(of func(black.Type) exotic.Contract) float64 {
			return (price(t, of(call), m) - price(t, of(put), m)) / m.Discount(d.T)
		}
		near(t, d, gap(func(side black.Type) exotic.Contract { return exotic.Vanilla{Type: side, Strike: d.Strike, T: d.T} }),
			m.Forward(d.T)-d.Strike, tolerance)
		near(t, d, gap(func(side black.Type) exotic.Contract {
			return exotic.Asian{Type: side, Strike: d.Strike, T: d.T, Out: exotic.Average{Times: []float64{d.T / 2, d.T}, Past: 1, Mean: d.level}}
		}), (d.level+m.Forward(d.T/2)+m.Forward(d.T))/3-d.Strike, tolerance)
		near(t, d, gap(func(side black.Type) exotic.Contract {
			return exotic.Cliquet{Type: side, T: d.T, Resets: []float64{0, d.T / 3}, AtEnd: true}
		}), m.Forward(d.T)-m.Spot, tolerance)
		both := price(t, exotic.Digital{Type: call, Strike: d.Strike, T: d.T, Asset: true}, m) +
			price(t, exotic.Digital{Type: put, Strike: d.Strike, T: d.T, Asset: true}, m)
		near(t, d, both, m.Discount(d.T)*m.Forward(d.T), tolerance)
	})
}

func TestSymmetries(t *testing.T) {
	forAll(func(d draw) {
		m, forward, tolerance := d.market, d.market.Forward(d.T), 1e-10*(d.Strike+d.market.Spot)
		mirror := exotic.Vanilla{Type: -d.Type, Strike: forward * forward / d.Strike, T: d.T}
		near(t, "put-call symmetry", price(t, d.Vanilla, m), d.Strike/forward*price(t, mirror, m), tolerance)

		b := d.barrier(false)
		abroad := exotic.Flat{Spot: 1 / m.Spot, Rate: m.Yield, Yield: m.Rate, Vol: m.Vol}
		inverse := exotic.Barrier{Type: -b.Type, Strike: 1 / b.Strike, T: b.T, Level: 1 / b.Level, Up: !b.Up}
		near(t, "foreign-domestic symmetry", price(t, b, m), m.Spot*b.Strike*price(t, inverse, abroad), tolerance)

		scaled, inCents := b, m
		scaled.Strike, scaled.Level, inCents.Spot = 100*b.Strike, 100*b.Level, 100*m.Spot
		near(t, "homogeneity", price(t, b, m), price(t, scaled, inCents)/100, tolerance)
	})
}

func TestDigitalIsTheLimitOfASpread(t *testing.T) {
	forAll(func(d draw) {
		m, step := skewed{d.market}, 1e-4*d.Strike*d.market.Vol*math.Sqrt(d.T)
		spread := price(t, exotic.Vanilla{Type: d.Type, Strike: d.Strike - step, T: d.T}, m) -
			price(t, exotic.Vanilla{Type: d.Type, Strike: d.Strike + step, T: d.T}, m)
		near(t, d, price(t, exotic.Digital{Type: d.Type, Strike: d.Strike, T: d.T}, m), float64(d.Type)*spread/(2*step), 1e-6)
	})
}

func TestStaticHedgeMatchesWithoutCarry(t *testing.T) {
	forAll(func(d draw) {
		d.market.Yield = d.market.Rate
		for _, b := range []exotic.Barrier{d.barrier(true), d.barrier(false)} {
			legs, err := b.StaticHedge()
			if err != nil {
				t.Fatal(err)
			}
			onLevel := d.market
			onLevel.Spot = b.Level
			for _, m := range []exotic.Flat{d.market, onLevel} {
				cost := 0.0
				for _, leg := range legs {
					cost += leg.Quantity * price(t, leg.Contract, m)
				}
				near(t, b, cost, price(t, b, m), 1e-10*(d.Strike+d.level))
			}
		}
	})
}

func TestWindowsMeetTheirLimits(t *testing.T) {
	forAll(func(d draw) {
		whole := d.barrier(false)
		early, late := whole, whole
		early.Until, late.From = d.T*(1-1e-12), d.T*1e-12
		for _, b := range []exotic.Barrier{early, late} {
			near(t, b, price(t, b, d.market), price(t, whole, d.market), 1e-6*d.Strike)
		}
	})
}

func TestLookbackIsSmoothThroughZeroCarry(t *testing.T) {
	forAll(func(d draw) {
		option := exotic.Lookback{Type: d.Type, Strike: d.Strike, T: d.T}
		at := func(carry float64) float64 {
			m := d.market
			m.Yield = m.Rate - carry
			return price(t, option, m)
		}
		near(t, d, at(0), (at(1e-5)+at(-1e-5))/2, 1e-6*(d.Strike+d.market.Spot))
	})
}

func TestGreeksAgainstFiniteDifferences(t *testing.T) {
	forAll(func(d draw) {
		greeks := func(d draw) exotic.Greeks {
			g, err := d.Greeks(d.market)
			if err != nil {
				t.Fatal(err)
			}
			return g
		}
		totalVol := d.market.Vol * math.Sqrt(d.T)
		value := func(d draw) float64 { return price(t, d.Vanilla, d.market) }
		delta := func(d draw) float64 { return greeks(d).Delta }
		gamma := func(d draw) float64 { return greeks(d).Gamma }
		vega := func(d draw) float64 { return greeks(d).Vega }
		moved := d
		// check moves one field of moved by a small share of its natural scale.
		check := func(name string, want float64, f func(draw) float64, field *float64, scale float64) {
			step := 1e-5 * scale
			*field += step
			up := f(moved)
			*field -= 2 * step
			got := (up - f(moved)) / (2 * step)
			moved = d
			near(t, name, got, want, 1e-5*(math.Abs(want)+math.Abs(f(d))/scale))
		}
		g, spot, spotScale := greeks(d), &moved.market.Spot, d.market.Spot*totalVol
		check("delta", g.Delta, value, spot, spotScale)
		check("premium delta", g.PremiumDelta/d.market.Spot, func(d draw) float64 { return value(d) / d.market.Spot }, spot, spotScale)
		check("elasticity", g.Elasticity/d.market.Spot, func(d draw) float64 { return math.Log(value(d)) }, spot, spotScale)
		check("gamma", g.Gamma, delta, spot, spotScale)
		check("speed", g.Speed, gamma, spot, spotScale)
		check("vanna", g.Vanna, vega, spot, spotScale)
		check("theta", -g.Theta, value, &moved.T, d.T)
		check("charm", -g.Charm, delta, &moved.T, d.T)
		check("colour", -g.Colour, gamma, &moved.T, d.T)
		check("vega", g.Vega, value, &moved.market.Vol, d.market.Vol)
		check("volga", g.Volga, vega, &moved.market.Vol, d.market.Vol)
		check("rho", g.Rho, value, &moved.market.Rate, totalVol/d.T)
		check("foreign rho", g.ForeignRho, value, &moved.market.Yield, totalVol/d.T)
		check("dual delta", g.DualDelta, value, &moved.Strike, d.Strike*totalVol)
		check("dual gamma", g.DualGamma, func(d draw) float64 { return greeks(d).DualDelta }, &moved.Strike, d.Strike*totalVol)
	})
}

func TestEdges(t *testing.T) {
	vanilla := price(t, exotic.Vanilla{Type: call, Strike: 90, T: 1}, flat)
	still := exotic.Flat{Spot: 100, Rate: 0.1, Vol: 1e-4}
	for name, c := range map[string]struct {
		contract exotic.Contract
		market   exotic.Flat
		want     float64
	}{
		"knocked in":          {exotic.Barrier{Type: call, Strike: 90, T: 1, Level: 101, In: true, Rebate: 2}, flat, vanilla},
		"knocked out":         {exotic.Barrier{Type: call, Strike: 90, T: 1, Level: 100, Rebate: 2, Interval: 0.1}, flat, 2},
		"touched":             {exotic.Touch{Lower: 101, Upper: 120, T: 1}, flat, flat.Discount(1)},
		"no room":             {exotic.Touch{Lower: 99.9999, Upper: 100.0001, T: 1, Never: true}, flat, 0},
		"drifts to the level": {exotic.Touch{Upper: 105, T: 1, AtHit: true}, still, 100.0 / 105},
		"drifts short of it":  {exotic.Barrier{Type: call, Strike: 100, T: 1, Level: 120, Up: true}, still, 100 - 100*math.Exp(-0.1)},
		"expires now":         {exotic.Ladder{Type: call, Strike: 90, Rungs: []float64{95, 104}, Reached: 2}, flat, 14},
		"lookback, now":       {exotic.Lookback{Type: put, High: 111}, flat, 11},
		"barrier, now":        {exotic.Barrier{Type: put, Strike: 103, Level: 90}, flat, 3},
	} {
		near(t, name, price(t, c.contract, c.market), c.want, 1e-9)
	}
}

func TestBadContractsSayWhy(t *testing.T) {
	for want, contract := range map[string]exotic.Contract{
		"time to expiry is -1": exotic.Vanilla{Type: call, Strike: 100, T: -1},
		"call or put":          exotic.Vanilla{Strike: 100, T: 1},
		"strike is NaN":        exotic.Digital{Type: call, Strike: math.NaN(), T: 1},
		"watched from 2":       exotic.Barrier{Type: call, Strike: 100, T: 1, Level: 90, From: 2},
		"not below the upper":  exotic.Touch{Lower: 110, Upper: 90, T: 1},
		"must rise":            exotic.Ladder{Type: call, Strike: 100, T: 1, Rungs: []float64{110, 105}},
		"must fall":            exotic.Roll{Type: call, Strike: 100, T: 1, Levels: []float64{110}},
		"past fixings is 0":    exotic.Asian{Type: call, Strike: 100, T: 1, Out: exotic.Average{Past: 2}},
		"reset at 2 years":     exotic.Cliquet{Type: call, T: 1, Resets: []float64{2}},
		"correlation is 40":    exotic.Quanto{Type: call, Strike: 100, T: 1, Correlation: 40},
	} {
		if _, err := exotic.Price(contract, flat); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", contract, err, want)
		}
	}
}
