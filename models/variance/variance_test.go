package variance_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/skewline/skewline/internal/testenv"
	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/variance"
)

// smile is a Surface made from a function.
type smile struct {
	forward float64
	vol     func(t, moneyness float64) float64
}

func (s smile) Vol(t, moneyness float64) (float64, error) { return s.vol(t, moneyness), nil }
func (s smile) Forward(float64) float64                   { return s.forward }

func flat(forward, vol float64) smile {
	return smile{forward, func(_, _ float64) float64 { return vol }}
}

func TestFlatSurfaceIntegratesToItsVariance(t *testing.T) {
	for _, vol := range []float64{0.01, 0.2, 0.8, 3} {
		for _, years := range []float64{1.0 / 365 / 24, 0.25, 10} {
			testenv.Near(t, "fair variance", testenv.Must(variance.Fair(flat(100, vol), years)), vol*vol, 1e-10)
		}
	}
}

// A mixture of lognormals with one mean has the mixture of their variances.
func TestSmileIntegratesToTheVarianceOfItsMixture(t *testing.T) {
	mixture := smile{1, func(years, moneyness float64) float64 {
		k, root := math.Log(moneyness), math.Sqrt(years)
		return testenv.Must(black.TotalVol(k, 0.8*black.OTMPrice(k, 0.1*root)+0.2*black.OTMPrice(k, 0.6*root))) / root
	}}
	testenv.Near(t, "fair variance", testenv.Must(variance.Fair(mixture, 0.5)), 0.8*0.01+0.2*0.36, 1e-9)
}

func TestWingsAtTheArbitrageBoundHaveNoFairVariance(t *testing.T) {
	steep := smile{1, func(_, moneyness float64) float64 { return math.Sqrt(0.04 + 2*math.Abs(math.Log(moneyness))) }}
	if got, err := variance.Fair(steep, 1); err == nil {
		t.Errorf("got %g, want an error", got)
	}
}

type broken struct{ smile }

var errBroken = errors.New("no vol here")

func (broken) Vol(_, moneyness float64) (float64, error) {
	if moneyness < 0.8 {
		return 0, errBroken
	}
	return 0.2, nil
}

func TestSurfaceErrorsComeThrough(t *testing.T) {
	_, fairErr := variance.Fair(broken{}, 1)
	_, saviErr := variance.SAVI{}.Value(broken{flat(100, 0)})
	if !errors.Is(fairErr, errBroken) || !errors.Is(saviErr, errBroken) {
		t.Errorf("got %v and %v", fairErr, saviErr)
	}
}

// Demeterfi, Derman, Kamal and Zou (1999), table 1: the vol falls a point every five strikes.
func TestDemeterfiTable(t *testing.T) {
	const years = 0.246575
	forward := 100 * math.Exp(0.05*years)
	skew := smile{forward, func(_, moneyness float64) float64 { return 0.2 - (moneyness*forward-100)/500 }}
	r := testenv.Must(variance.Strip{Low: 0.49, High: 1.35, Step: 5}.Replicate(skew, years))
	testenv.Near(t, "fair variance", r.Variance, 0.04189, 1e-5)
	if len(r.Holdings) != 19 {
		t.Fatalf("%d options, want 19", len(r.Holdings))
	}
	sum := r.Adjustment * variance.Points
	for _, h := range r.Holdings {
		sum += h.Contribution
	}
	testenv.Near(t, "sum of contributions", sum, r.Variance*variance.Points, 1e-9)
}

func TestStripErrorsFollowTheirCauses(t *testing.T) {
	s := flat(1003, 0.4)
	base := testenv.Must(variance.Strip{}.Compare(s, 0.5))
	testenv.Near(t, "sum of parts", base.Integral+base.Truncation+base.Discretisation, base.Variance, 1e-15)
	if base.Truncation > -0.005 || base.Discretisation <= 0 {
		t.Errorf("truncation %g should be well below zero and discretisation %g above", base.Truncation, base.Discretisation)
	}
	wide := testenv.Must(variance.Strip{Low: 0.05, High: 8}.Compare(s, 0.5))
	testenv.Near(t, "truncation of a wide strip", wide.Truncation, 0, 1e-9)
	// A chord overstates a parabola by step²/12 of its curvature, here 2/(t·S²), on average.
	testenv.Near(t, "discretisation", wide.Discretisation, 100.0/12*2/0.5*math.Exp(3*0.16*0.5)/(1003*1003), 1e-8)
}

func TestBadStripsAreRefused(t *testing.T) {
	for want, strip := range map[string]variance.Strip{
		"narrower step": {Step: 60}, "wider step": {Step: 1e-9}, "must start between": {Low: 70, High: 130}, "positive": {Step: -1},
	} {
		if _, err := strip.Replicate(flat(100, 0.2), 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", strip, err, want)
		}
	}
}

func TestSAVIOfAFlatSurfaceIsItsVolAtAnyPriceLevel(t *testing.T) {
	for _, forward := range []float64{0.0091, 7.15, 1437, 27350} {
		testenv.Near(t, "SAVI", testenv.Must(variance.SAVI{}.Value(flat(forward, 0.15))), 15, 0.03)
	}
}

func TestSAVIInterpolatesTotalVarianceBetweenExpiries(t *testing.T) {
	rising := smile{27350, func(years, _ float64) float64 { return 0.1 + 0.1*years }}
	index := variance.SAVI{Horizon: 0.25, Expiries: []float64{0.05, 0.1, 0.4, 1}}
	want := 100 * math.Sqrt((0.1*0.11*0.11+0.4*0.14*0.14)/2/0.25)
	testenv.Near(t, "old SAVI", testenv.Must(index.ATM(rising)), want, 1e-12)
	testenv.Near(t, "SAVI", testenv.Must(index.Value(rising)), want, 0.005)
	index.Expiries = []float64{0.5, 1}
	testenv.Near(t, "before the first expiry", testenv.Must(index.ATM(rising)), 15, 1e-12)
}

func TestForwardVariance(t *testing.T) {
	testenv.Near(t, "forward variance", testenv.Must(variance.Between(0.25, 0.04, 0.5, 0.0625)), 0.085, 1e-15)
	if _, err := variance.Between(0.25, 0.09, 0.5, 0.04); err == nil {
		t.Error("falling total variance gave no error")
	}
}

// The brochure's footnote: returns of 1%, 1%, −1%, −1% have the same variance in each half.
func TestRealisedVarianceIsNotCentred(t *testing.T) {
	closes := []float64{1, math.Exp(0.01), math.Exp(0.02), math.Exp(0.01), 1}
	testenv.Near(t, "whole", testenv.Must(variance.Realised(closes)), 252, 1e-9)
	testenv.Near(t, "first half", testenv.Must(variance.Realised(closes[:3])), 252, 1e-9)
	if _, err := variance.Realised([]float64{1, 0}); err == nil {
		t.Error("a close of zero gave no error")
	}
}

func TestCapIsSixAndAQuarterTimesTheListingVariance(t *testing.T) {
	testenv.Near(t, "capped", variance.Future{ListingVariance: 400}.Mark(0, 9000, 0), 2500, 0)
	testenv.Near(t, "uncapped", variance.Future{ListingVariance: 400, Uncapped: true}.Mark(0, 9000, 0), 9000, 0)
	testenv.Near(t, "part way", variance.Future{ListingVariance: 400}.Mark(0.75, 100, 500), 400, 1e-12)
}

func TestSeasonedContractNeedsHalfTheMarginAndTwiceTheContracts(t *testing.T) {
	var f variance.Future
	testenv.Near(t, "new margin", f.InitialMargin(0.02, 1, 29*29), 31*31-29*29, 1e-12) // the brochure's R120
	testenv.Near(t, "seasoned margin", f.InitialMargin(0.02, 0.5, 29*29), 60, 1e-12)
	testenv.Near(t, "new contracts", testenv.Must(f.Contracts(60_000, 1, 900)), 1000, 1e-9)
	testenv.Near(t, "seasoned contracts", testenv.Must(f.Contracts(60_000, 0.5, 900)), 2000, 1e-9)
}
