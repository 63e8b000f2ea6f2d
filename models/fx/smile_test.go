package fx

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/skewline/skewline/internal/testenv"
	"github.com/skewline/skewline/models/black"
)

func randomQuote(r *rand.Rand) Quote {
	atm, market := 0.05+0.2*r.Float64(), r.IntN(2) == 0
	reversal, butterfly := atm*0.5*(r.Float64()-0.5), atm*(0.02+0.03*r.Float64())
	q := Quote{
		Forward: testenv.Must(Market{18, 0.08 * r.Float64(), 0.05 * r.Float64(), ""}.Forward(Term{T: 0.01 + 2*r.Float64()})),
		ATM:     atm, DeltaConvention: conventions[r.IntN(4)], ATMConvention: []ATMConvention{DeltaNeutral, ATMForward}[r.IntN(2)],
		Wings: []Wing{{0.25, reversal, butterfly, market}, {0.10, 1.9 * reversal, 3.5 * butterfly, market}},
	}
	q.Wings = q.Wings[:1+r.IntN(2)]
	return q
}

func TestSmileGivesItsQuotesBack(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		q := randomQuote(r)
		smile, err := q.Smile()
		if err != nil {
			t.Fatalf("%+v: %v", q, err)
		}
		vol := q.volOf(smile)
		read := testenv.Must(q.ReadOff(vol))
		within(t, "the at-the-money vol", read.ATM, q.ATM, 1e-12)
		for i, wing := range q.Wings {
			within(t, "the risk reversal", read.Wings[i].RiskReversal, wing.RiskReversal, 1e-9)
			within(t, "the butterfly", read.Wings[i].Butterfly, wing.Butterfly, strangleAcceptable)
			if !wing.MarketStrangle {
				continue
			}
			var onSmile, quoted float64
			for _, side := range []black.Type{black.Put, black.Call} {
				leg := q.Forward.Option(side, testenv.Must(q.Forward.Strike(q.DeltaConvention, float64(side)*wing.Delta, q.ATM+wing.Butterfly)))
				onSmile, quoted = onSmile+leg.Price(vol(leg.Strike)), quoted+leg.Price(q.ATM+wing.Butterfly)
			}
			within(t, "the strangle's premium", onSmile, quoted, 1e-4*quoted)
		}
	}
}

func TestTailsHoldNoArbitrage(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 50 {
		smile := testenv.Must(randomQuote(r).Smile())
		s := smile.TotalVols[1]
		price := func(side black.Type, strike float64) float64 {
			o := black.Option{Type: side, Forward: 1, Strike: strike, T: 1}
			return o.Price(math.Sqrt(smile.TotalVariance(math.Log(strike))))
		}
		for side, tail := range map[black.Type]Tail{black.Put: smile.Put, black.Call: smile.Call} {
			for distance := 0.0; distance < 10; distance += 0.25 {
				strike := math.Exp(tail.K + float64(side)*distance*s)
				h := strike * s / 100
				if price(side, strike-h)+price(side, strike+h) < 2*price(side, strike) {
					t.Fatalf("%+v: the butterfly at moneyness %v has a negative price", smile, strike)
				}
			}
		}
	}
}

// Castagna and Mercurio's second-order formula approximates the smile that VannaVolga solves for exactly.
func TestVannaVolgaAgreesWithTheClosedForm(t *testing.T) {
	k, s := []float64{-0.05, 0.002, 0.056}, []float64{0.0745, 0.07, 0.0715}
	smile := testenv.Must(NewVannaVolga(k, s))
	d1d2 := func(k float64) float64 { return k*k/(s[1]*s[1]) - s[1]*s[1]/4 }
	for x := -0.1; x < 0.1; x += 0.013 {
		w0 := (k[1] - x) * (k[2] - x) / ((k[1] - k[0]) * (k[2] - k[0]))
		w2 := (x - k[0]) * (x - k[1]) / ((k[2] - k[0]) * (k[2] - k[1]))
		first := w0*(s[0]-s[1]) + w2*(s[2]-s[1])
		second := w0*d1d2(k[0])*(s[0]-s[1])*(s[0]-s[1]) + w2*d1d2(k[2])*(s[2]-s[1])*(s[2]-s[1])
		want := s[1] + (math.Sqrt(s[1]*s[1]+d1d2(x)*(2*s[1]*first+second))-s[1])/d1d2(x)
		within(t, "the total vol", math.Sqrt(smile.TotalVariance(x)), want, 3e-3*want)
	}
}

func TestImpossibleQuotesGetAReason(t *testing.T) {
	f := testenv.Must(Market{Spot: 18}.Forward(Term{T: 1}))
	for text, q := range map[string]Quote{
		"25-delta put a vol of -2%": {Forward: f, ATM: 0.1, Wings: []Wing{{Delta: 0.25, RiskReversal: 0.24}}},
		"between 0 and 0.5":         {Forward: f, ATM: 0.1, Wings: []Wing{{Delta: 25}}},
		"out of order":              {Forward: f, ATM: 0.1, Wings: []Wing{{Delta: 0.25, Butterfly: 0.2}, {Delta: 0.1}}},
		"three or five":             {Forward: f, ATM: 0.1},
		"convention \"gamma\"":      {Forward: f, ATM: 0.1, DeltaConvention: "gamma"},
	} {
		if _, err := q.Smile(); err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got %v, want %q", err, text)
		}
	}
}
