package datasets_test

import (
	"math"
	"testing"

	"github.com/skewline/skewline/datasets"
)

func TestTheSlopeTellsTheUnitOfASmallFloatingSkew(t *testing.T) {
	for text, want := range map[string]float64{
		"moneyness,2019-12-19\n95,0.9\n100,0\n105,-0.81\n":     -0.0081,
		"moneyness,2019-12-19\n95,0.45\n100,0\n105,-0.4\n":     -0.004,
		"strike,2019-12-19\n190,0.9\n200,0\n210,-0.81\n":       -0.0081,
		"moneyness,2019-12-19\n95,0.009\n100,0\n105,-0.0081\n": -0.0081,
		"moneyness,2019-12-19\n95,0.2\n100,0\n105,-0.15\n":     math.NaN(), // could be either
	} {
		skew, err := datasets.ReadSkew("skew.csv", datasets.Options{Content: []byte(text)})
		if (err != nil) != math.IsNaN(want) || err == nil && math.Abs(skew.Smiles[0].Vols[2]-want) > 1e-12 {
			t.Errorf("%q gave %v, %v; want %g", text, skew.Smiles, err, want)
		}
	}
}
