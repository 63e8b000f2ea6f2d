package termstructure_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/skewline/skewline/models/termstructure"
)

func TestFitsRecoverTheirCurves(t *testing.T) {
	for _, want := range []termstructure.Curve{
		{Theta: 0.25, Lambda: 0.12}, {Theta: 0.14, Lambda: -0.08},
		{Theta: 0.2, Lambda: 0.5, Level: 0.18}, {Theta: -0.05, Lambda: 0.7, Level: 0.22},
	} {
		var points []termstructure.Point
		for _, months := range []float64{1, 2, 3, 6, 12, 24} {
			points = append(points, termstructure.Point{T: months / 12, Vol: want.Level + want.Theta/math.Pow(months, want.Lambda)})
		}
		fit := termstructure.FitWithLevel
		if want.Level == 0 {
			fit = termstructure.Fit
		}
		got, err := fit(points)
		if err != nil || math.Abs(got.Theta-want.Theta)+math.Abs(got.Lambda-want.Lambda)+math.Abs(got.Level-want.Level) > 1e-7 {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	}
}

func TestOneExpiryIsNoCurve(t *testing.T) {
	if curve, err := termstructure.Fit([]termstructure.Point{{T: 1, Vol: 0.2}, {T: 1, Vol: 0.3}}); err == nil {
		t.Errorf("got %+v", curve)
	}
}

func ExampleForwardVol() {
	quarter := termstructure.Point{T: 0.25, Vol: 0.1}
	vol, _ := termstructure.ForwardVol(quarter, termstructure.Point{T: 0.5, Vol: 0.5})
	fmt.Printf("%.4f\n", vol) // 0.1² + 0.7² = 2 × 0.5²

	_, err := termstructure.ForwardVol(termstructure.Point{T: 0.25, Vol: 0.5}, termstructure.Point{T: 0.5, Vol: 0.2})
	fmt.Println(err)
	// Output:
	// 0.7000
	// the forward variance is -0.17: vol 0.2 at t 0.5 is too low to follow vol 0.5 at t 0.25
}
