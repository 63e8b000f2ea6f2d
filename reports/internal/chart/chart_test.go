package chart

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"

	"github.com/skewline/skewline/internal/civil"
)

func TestAnyValuesGiveCleanSVG(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 4).Draw(t, "n")
		value := rapid.OneOf(rapid.Float64Range(-1e6, 1e6), rapid.SampledFrom([]float64{0, 1, math.NaN(), math.Inf(1)}))
		vector := func() []float64 { return rapid.SliceOfN(value, n, n).Draw(t, "vector") }
		axis := func() Axis { return Axis{Unit: Unit(rapid.IntRange(0, int(Log)).Draw(t, "unit"))} }
		series := []Series{{
			Kind: Kind(rapid.IntRange(0, int(Uprights)).Draw(t, "kind")),
			X:    vector(), Y: vector(), Low: vector(), High: vector(),
		}}
		grid := Grid{Z: axis(), Xs: []float64{1, 2, 3, 4}[:n], Ys: []float64{1, 2}, Values: [][]float64{vector(), vector()}}
		for _, drawing := range []Drawing{
			Chart{X: axis(), Y: axis(), Series: series, Below: &Panel{Series: series}}, Heat{Grid: grid}, Surface{grid},
		} {
			picture, err := drawing.Draw(400, 250)
			svg := string(picture.SVG)
			if err != nil || xml.Unmarshal([]byte(svg), new(struct{})) != nil {
				t.Fatalf("%v: %s", err, svg)
			}
			if strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") || strings.Contains(svg, "922337203685") {
				t.Fatalf("a value that is not finite was drawn: %s", svg)
			}
		}
	})
}

func TestThinKeepsExtremes(t *testing.T) {
	points := make([]vg.Point, 100_000)
	for i := range points {
		points[i] = vg.Point{X: vg.Length(i) / 250, Y: vg.Length(math.Sin(float64(i)))}
	}
	points[12_345].Y, points[54_321].Y = 9, -9
	kept := thin(points)
	if len(kept) > 1600 || !slices.Contains(kept, points[12_345]) || !slices.Contains(kept, points[54_321]) {
		t.Errorf("kept %d points, perhaps without the spikes", len(kept))
	}
}

func TestTickLabels(t *testing.T) {
	day := func(year int, month time.Month) float64 { return float64(civil.New(year, month, 1)) }
	for _, c := range []struct {
		unit      Unit
		low, high float64
		want      string
	}{
		{Percent, 0.12, 0.33, "15% 20% 25% 30%"},
		{VolPoints, -0.011, 0.011, "-1.0 -0.5 0.0 0.5 1.0"},
		{Date, day(2019, 4) + 3, day(2019, 7) + 3, "May 2019 Jun 2019 Jul 2019"},
		{Date, day(1998, 4), day(2019, 7), "2000 2005 2010 2015"},
		{Tenor, 0.07, 1.1, "1m 2m 3m 6m 9m 1y"},
	} {
		var labels []string
		for _, tick := range (Axis{Unit: c.unit}).ticks(extent{c.low, c.high, true}, 5) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
