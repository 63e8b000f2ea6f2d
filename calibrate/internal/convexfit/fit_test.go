package convexfit

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/skewline/skewline/calibrate/internal/fit"
	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/convex"
)

// Two of these are a morning and an evening expiry of one day.
var times = []float64{2.0 / 365, 0.05, 0.25, 0.25 + 6.5/24/365, 1, 3}

func mustFit(t testing.TB, input fit.Input) (convex.Surface, fit.Output) {
	t.Helper()
	out, err := Fit(t.Context(), input)
	if err != nil {
		t.Fatal(err)
	}
	return out.Shape.(convex.Surface), out
}

func volOf(shape convex.Surface, t, k float64) float64 {
	return math.Sqrt(shape.TotalVariance(t, k) / t)
}

// worstMiss returns the largest distance from the true vol at the quoted strikes.
func worstMiss(shape convex.Surface, input fit.Input, truth func(t, k float64) float64) float64 {
	worst := 0.0
	for _, s := range input.Slices {
		for _, k := range s.K {
			worst = max(worst, math.Abs(volOf(shape, s.T, k)-truth(s.T, k)))
		}
	}
	return worst
}

func TestFlatVolsGiveFlatVolAndLocalVolEverywhere(t *testing.T) {
	for _, strikes := range []int{1, 2, 40} {
		shape, _ := mustFit(t, quoted(func(_, _ float64) float64 { return 0.3 }, times, strikes, 0))
		for _, at := range []float64{1e-4, 0.03, 0.25, 0.2503, 2, 30} {
			for _, k := range []float64{-3, -0.3, 0, 0.01, 2} {
				vol, local := volOf(shape, at, k), math.Sqrt(shape.LocalVariance(at, k))
				if !(math.Abs(vol-0.3) < 1e-7 && math.Abs(local-0.3) < 1e-6) {
					t.Errorf("%d strikes, t %g, k %g: vol %.9f and local vol %.9f, want 0.3", strikes, at, k, vol, local)
				}
			}
		}
	}
}

func TestRecoversAKnownSurface(t *testing.T) {
	for _, c := range []struct {
		name            string
		half, tolerance float64
	}{{"exact vols", 0, 2e-4}, {"noisy mids", 0.002, 0.0012}} {
		input := quoted(ssvi, times, 80, c.half)
		shape, out := mustFit(t, input)
		if miss := worstMiss(shape, input, ssvi); miss > c.tolerance {
			t.Errorf("%s: off by %g, want at most %g", c.name, miss, c.tolerance)
		}
		for i, s := range out.Slices {
			if len(s.GivenUp) > 0 {
				t.Errorf("%s: expiry %d gave up %v of quotes that hold no arbitrage", c.name, i, s.GivenUp)
			}
		}
	}
}

func TestBareVolsLoseTheirNoise(t *testing.T) {
	const noise = 0.004
	input := quoted(ssvi, []float64{0.25}, 150, noise/0.8)
	s := input.Slices[0]
	for i := range s.K {
		s.BidVol[i], s.AskVol[i] = math.NaN(), math.NaN()
	}
	shape, _ := mustFit(t, input)
	var before, after float64
	for i, k := range s.K {
		before += math.Pow(s.Vol[i]-ssvi(s.T, k), 2)
		after += math.Pow(volOf(shape, s.T, k)-ssvi(s.T, k), 2)
	}
	if after > before/4 {
		t.Errorf("the squared error fell only from %g to %g", before, after)
	}
}

// An even mix of two lognormals has a W-shaped smile and a known density.
func TestFollowsAWShapedSmile(t *testing.T) {
	const jump, totalVol, years = 0.05, 0.04, 0.01
	mixed := func(_, k float64) float64 {
		price := -max(1-math.Exp(k), 0)
		for _, forward := range []float64{1 - jump, 1 + jump} {
			price += (forward*black.OTMPrice(k-math.Log(forward), totalVol) + max(forward-math.Exp(k), 0)) / 2
		}
		implied, err := black.TotalVol(k, price)
		if err != nil {
			t.Fatal(err)
		}
		return implied / math.Sqrt(years)
	}
	s := fit.Slice{T: years}
	for i := -20; i <= 20; i++ {
		add(&s, 0.008*float64(i), mixed(years, 0.008*float64(i)), 0)
	}
	shape, _ := mustFit(t, fit.Input{Slices: []fit.Slice{s}})
	for k := -0.1; k < 0.1; k += 0.007 {
		want := 0.0
		for _, forward := range []float64{1 - jump, 1 + jump} {
			d := (k-math.Log(forward))/totalVol + totalVol/2
			want += math.Exp(-d*d/2-k) / (2 * totalVol * math.Sqrt(2*math.Pi))
		}
		if got := shape.Density(years, k); math.Abs(got/want-1) > 0.02 {
			t.Errorf("density at k %.3f is %g, want %g", k, got, want)
		}
	}
}

func TestGivesUpJustTheBadQuotes(t *testing.T) {
	for _, half := range []float64{0.002, 0} {
		input := quoted(ssvi, times, 80, half)
		bad := map[int][]int{1: {30}, 2: {55, 56}, 4: {10, 60}}
		for n, quotes := range bad {
			for _, i := range quotes {
				shift(input.Slices[n], i, 0.03)
			}
		}
		shape, out := mustFit(t, input)
		for n, s := range out.Slices {
			if !slices.Equal(s.GivenUp, bad[n]) {
				t.Errorf("half-spread %g: expiry %d gave up %v, want %v", half, n, s.GivenUp, bad[n])
			}
		}
		if miss := worstMiss(shape, input, ssvi); miss > 0.0015 {
			t.Errorf("half-spread %g: the bad quotes moved the surface by %g", half, miss)
		}
	}
}

func TestFallingVarianceCostsTheThinnerExpiryUnlessTheCalendarIsOff(t *testing.T) {
	input := quoted(ssvi, []float64{0.5}, 60, 0.002)
	thin := quoted(func(t, k float64) float64 { return 0.8 * ssvi(t, k) }, []float64{0.55}, 8, 0.002)
	input.Slices = append(input.Slices, thin.Slices...)
	for ignore, want := range map[bool]int{false: 8, true: 0} {
		input.IgnoreCalendar = ignore
		_, out := mustFit(t, input)
		if first, second := out.Slices[0].GivenUp, out.Slices[1].GivenUp; len(first) != 0 || len(second) != want {
			t.Errorf("IgnoreCalendar %v: gave up %v and %v, want none and %d", ignore, first, second, want)
		}
	}
}

func TestALoneQuoteBorrowsItsNeighboursSkew(t *testing.T) {
	input := quoted(ssvi, []float64{0.2, 0.3, 0.4}, 40, 0.002)
	full := fit.Input{Slices: []fit.Slice{input.Slices[1]}}
	input.Slices[1] = fit.Slice{T: 0.3}
	add(&input.Slices[1], 0, ssvi(0.3, 0), 0.002)
	shape, _ := mustFit(t, input)
	skew := ssvi(0.3, full.Slices[0].K[0]) - ssvi(0.3, 0)
	if miss := worstMiss(shape, full, ssvi); miss > skew/10 {
		t.Errorf("the smile through one quote is off by %g on a skew of %g", miss, skew)
	}
}

// The test reprices from the vols, and so does not rest on the proof.
func TestNoArbitrageWhateverTheQuotes(t *testing.T) {
	const rounding = 1e-12
	random := rand.New(rand.NewPCG(3, 4))
	for seed := range uint64(60) {
		input := hostile(seed)
		shape, _ := mustFit(t, input)
		price := func(at, k, side float64) float64 {
			return black.OTMPrice(k, math.Sqrt(shape.TotalVariance(at, k))) + max(-side*math.Expm1(k), 0)
		}
		for range 2000 {
			at := input.Slices[random.IntN(len(input.Slices))].T * math.Exp(random.NormFloat64()*float64(random.IntN(3)))
			deviation := min(math.Sqrt(shape.TotalVariance(at, 0)), 1)
			k, h := deviation*math.Sinh(8*random.Float64()-4), deviation*(0.001+0.1*random.Float64())
			side, share := math.Copysign(1, k), 1/(1+math.Exp(h))
			chord := (1-share)*price(at, k-h, side) + share*price(at, k+h, side)
			if middle := price(at, k, side); !(middle <= chord*(1+rounding)+1e-300) {
				t.Fatalf("seed %d: at t %g, k %g the price %g is above the chord %g", seed, at, k, middle, chord)
			}
			if local := shape.LocalVariance(at, k); !input.IgnoreCalendar &&
				!(shape.TotalVariance(at*1.01, k) > shape.TotalVariance(at, k) && local > 0 && !math.IsInf(local, 0)) {
				t.Fatalf("seed %d: at t %g, k %g variance does not rise; local variance is %g", seed, at, k, local)
			}
		}
	}
}

func TestSameNumbersAtAnyThreadCount(t *testing.T) {
	input := quoted(ssvi, times, 60, 0.002)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one, _ := mustFit(t, input)
	runtime.GOMAXPROCS(4)
	if four, _ := mustFit(t, input); !reflect.DeepEqual(one, four) {
		t.Error("one thread and four give different surfaces")
	}
}

func TestRefusals(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Fit(ctx, quoted(ssvi, times, 10, 0)); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled fit returned %v", err)
	}
	if _, err := Fit(t.Context(), fit.Input{}); err == nil {
		t.Error("no expiries gave no error")
	}
	for _, vol := range []float64{1e-200, 1e200} {
		s := fit.Slice{T: 1}
		add(&s, -0.1, vol, 0)
		add(&s, 0.1, vol, 0)
		if _, err := Fit(t.Context(), fit.Input{Slices: []fit.Slice{s}}); err == nil {
			t.Errorf("a vol of %g gave no error", vol)
		}
	}
}
