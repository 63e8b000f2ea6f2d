package backtest

import (
	"math"
	"math/bits"
	"testing"
)

// ratios computes Kupiec's and Christoffersen's statistics from their textbook forms.
func ratios(breached []bool, rate float64) (count, independence float64) {
	var moves [2][2]float64
	var x float64
	for i, breach := range breached {
		x += float64(oneIf(breach))
		if i > 0 {
			moves[oneIf(breached[i-1])][oneIf(breach)]++
		}
	}
	likelihood := func(p, hits, misses float64) float64 { return math.Pow(p, hits) * math.Pow(1-p, misses) }
	best := func(hits, misses float64) float64 { return likelihood(hits/(hits+misses), hits, misses) }
	n := float64(len(breached))
	return -2 * math.Log(likelihood(rate, x, n-x)/best(x, n-x)),
		-2 * math.Log(best(moves[0][1]+moves[1][1], moves[0][0]+moves[1][0])/(best(moves[0][1], moves[0][0])*best(moves[1][1], moves[1][0])))
}

func TestExactTestsMatchAnEnumerationOfEveryRun(t *testing.T) {
	const periods, rate = 9, 0.15
	run := func(code uint) []bool {
		breached := make([]bool, periods)
		for i := range breached {
			breached[i] = code>>i&1 == 1
		}
		return breached
	}
	for seen := range uint(1 << periods) {
		seenCount, seenIndependence := ratios(run(seen), rate)
		var kupiec, joint, clustered, alike float64
		for other := range uint(1 << periods) {
			x := bits.OnesCount(other)
			chance := math.Pow(rate, float64(x)) * math.Pow(1-rate, float64(periods-x))
			count, independence := ratios(run(other), rate)
			kupiec += chance * float64(oneIf(count >= seenCount-1e-9))
			joint += chance * float64(oneIf(count+independence >= seenCount+seenIndependence-1e-9))
			if x == bits.OnesCount(seen) {
				alike++
				clustered += float64(oneIf(independence >= seenIndependence-1e-9))
			}
		}
		got := coverage(run(seen), rate)
		if gap := math.Abs(got.Kupiec-kupiec) + math.Abs(got.Christoffersen-joint) + math.Abs(got.Independence-clustered/alike); !(gap < 1e-10) {
			t.Fatalf("run %09b: got %+v, want %g, %g, %g", seen, got, kupiec, clustered/alike, joint)
		}
	}
}

func TestManyExpectedBreachesUseTheLimit(t *testing.T) {
	breached := make([]bool, 1000)
	for i := range breached {
		breached[i] = i%10 == 5
	}
	count, independence := ratios(breached, 0.1)
	if got, want := coverage(breached, 0.1).Christoffersen, math.Exp(-(count+independence)/2); math.Abs(got/want-1) > 1e-9 {
		t.Errorf("got %g, want %g", got, want)
	}
}

// The Basel Committee's table for 250 days at 99%.
func TestTrafficLights(t *testing.T) {
	for breaches, want := range map[int]string{0: "green", 4: "green", 5: "yellow", 9: "yellow", 10: "red"} {
		if got := (binomial{250, 0.01}).light(breaches); got != want {
			t.Errorf("%d breaches are %s, want %s", breaches, got, want)
		}
	}
	if got := (binomial{50, 0.0005}).light(0); got != "green" {
		t.Errorf("no breach in a short run is %s", got)
	}
}
