package skew_test

import (
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/skewline/skewline/calibrate/skew"
	"github.com/skewline/skewline/datasets"
	"github.com/skewline/skewline/datasets/samples"
	"github.com/skewline/skewline/internal/testenv"
	"github.com/skewline/skewline/models/black"
	"github.com/skewline/skewline/models/essvi"
	"github.com/skewline/skewline/surface"
)

var (
	day          = datasets.NewDate(2011, 2, 7)
	june         = datasets.NewDate(2011, 6, 13)
	usdzarFuture = []float64{7.15, 7.25, 7.35, 7.45}
)

func parse(text string) datasets.Skew {
	return testenv.Must(datasets.ReadSkew("skew.csv", datasets.Options{Content: []byte(text)}))
}

func usdzar(form string) datasets.Skew {
	table := parse(string(testenv.Must(fs.ReadFile(samples.Files(), "usdzar-2011-02-"+form+"-skew.csv"))))
	for i := range table.Smiles {
		table.Smiles[i].Forward = usdzarFuture[i]
	}
	return table
}

func fitted(underlying string) *surface.Surface {
	t := june.YearsSince(day)
	return testenv.Must(surface.New(surface.Spec{
		Underlying: underlying, Date: day, Expiries: []surface.Expiry{{Date: june, T: t, Forward: 100}},
		Shape: essvi.Surface{Slices: []essvi.Slice{{T: t, Theta: 0.04 * t, Psi: 0.1, Rho: -0.6}}},
	}))
}

func ExamplePublish() {
	table, _ := datasets.ReadSkew("usdzar.csv", datasets.Options{Content: []byte(
		"strike,2011-06-13\n6.85,13.8394%\n6.90,13.8770%\n7.25,14.5710%\n7.60,15.9151%\n7.65,16.1483%\nforward,7.25\n")})
	s, _ := skew.Surface(table, datasets.NewDate(2011, 2, 7))
	publication, _ := skew.Publish(s, skew.PublishOptions{Moneyness: []float64{0.95, 1, 1.05}})
	for _, point := range publication.Floating {
		fmt.Printf("%4s %+.2f\n", point.Label, 100*point.Offset)
	}
	// Output:
	//  95% -0.70
	// 100% +0.00
	// 105% +1.40
}

func TestThePublishedUSDZARTablesConvertIntoEachOther(t *testing.T) {
	const tolerance = 0.003 / 100 // rounding, and a straight line across a strike step of 5 cents
	floating := usdzar("floating")
	fromStrikes := testenv.Must(skew.Publish(testenv.Must(skew.Surface(usdzar("strike"), day)), skew.PublishOptions{}))
	for i := range floating.Smiles {
		floating.Smiles[i].ATMVol = fromStrikes.Floating[13*i].ATMVol
	}
	fromFloating := testenv.Must(skew.Surface(floating, day))
	shared, worst := 0, 0.0
	for i, point := range fromStrikes.Floating {
		if math.IsNaN(point.Vol) {
			continue
		}
		shared, worst = shared+1, max(worst, math.Abs(point.Offset-floating.Smiles[i/13].Vols[i%13]))
		byStrike := testenv.Must(skew.Publish(fromFloating, skew.PublishOptions{Strikes: []float64{point.Strike}})).ByStrike[i/13]
		testenv.Near(t, "the vol at the strike of "+point.Label, byStrike.Vol, point.Vol, tolerance)
	}
	if t.Logf("%d shared points agree to %.4f vol points", shared, 100*worst); shared != 14 || worst > tolerance {
		t.Fail()
	}
}

func TestDeltaTableHasItsDeltas(t *testing.T) {
	for _, point := range testenv.Must(skew.Publish(fitted(""), skew.PublishOptions{})).ByDelta {
		var delta float64
		if _, err := fmt.Sscanf(point.Label[:2], "%g", &delta); err != nil {
			continue // ATM
		}
		option := black.Option{Type: black.Call, Forward: 100, Strike: point.Strike, T: point.T}
		if strings.HasSuffix(point.Label, "P") {
			option.Type, delta = black.Put, -delta
		}
		testenv.Near(t, point.Label, option.Greeks(point.Vol).Delta, delta/100, 1e-10)
	}
}

func TestMoveKeepsTheVolOfAStrikeOrOfAMoneyness(t *testing.T) {
	for _, s := range []*surface.Surface{fitted(""), testenv.Must(skew.Surface(usdzar("strike"), day))} {
		var forwards []float64
		for _, e := range s.Spec().Expiries {
			forwards = append(forwards, 1.02*e.Forward)
		}
		byStrike, byDelta := testenv.Must(skew.Move(s, forwards, surface.StickyStrike)), testenv.Must(skew.Move(s, forwards, surface.StickyDelta))
		for _, e := range s.Spec().Expiries {
			for _, moneyness := range []float64{0.961, 1, 1.043} {
				was := testenv.Must(s.Vol(e.T, moneyness))
				testenv.Near(t, "by strike", testenv.Must(byStrike.Vol(e.T, moneyness*e.Forward/byStrike.Forward(e.T))), was, 2e-6)
				testenv.Near(t, "by delta", testenv.Must(byDelta.Vol(e.T, moneyness)), was, 0)
			}
		}
	}
}

func TestChangeIsFromThePreviousSurface(t *testing.T) {
	s := fitted("")
	atm := testenv.Must(skew.Publish(s, skew.PublishOptions{Previous: testenv.Must(skew.Move(s, []float64{95}, surface.StickyStrike))})).Floating[6]
	testenv.Near(t, "the change at the money", atm.VolChange, atm.Vol-testenv.Must(s.Vol(atm.T, 0.95)), 1e-12)
}

func TestAFloatingSkewIsZeroAtTheMoneyWithoutSayingSo(t *testing.T) {
	tables := testenv.Must(skew.NewTables(parse("moneyness,2011-06-13\n105%,-0.81%\n"), day))
	testenv.Near(t, "the adjustment", testenv.Must(tables.Adjustment("", june, 105, 100)), -0.0081, 1e-12)
	tables = testenv.Must(skew.NewTables(parse("moneyness,2011-06-13\n95%,2%\n105%,-0.81%\n"), day))
	testenv.Near(t, "the adjustment across the gap", testenv.Must(tables.Adjustment("", june, 105, 100)), -0.0081, 1e-12)
}

func TestAdjustments(t *testing.T) {
	floating, byStrike := testenv.Must(skew.NewTables(usdzar("floating"), day)), testenv.Must(skew.NewTables(usdzar("strike"), day))
	september := datasets.NewDate(2011, 9, 19)
	testenv.Near(t, "at a level", testenv.Must(floating.Adjustment("ANY", june, 105, 100)), 0.01401, 1e-12)
	testenv.Near(t, "between levels", testenv.Must(floating.Adjustment("ANY", june, 102.5, 100)), 0.01401/2, 1e-12)
	testenv.Near(t, "between expiries", testenv.Must(floating.Adjustment("ANY", (june+september)/2, 105, 100)), (0.01401+0.00982)/2, 1e-12)
	testenv.Near(t, "by strike", testenv.Must(byStrike.Adjustment("", june, 7.5, 7.25)), 0.154761-0.145710, 1e-12)
	if _, err := floating.Adjustment("ANY", june, 131, 100); err == nil {
		t.Error("a strike beyond the table has an adjustment")
	}
	book := testenv.Must(skew.NewTables(parse("underlying,moneyness,2011-06-13\nA,90%,2%\nA,100%,0%\nB,90%,3%\nB,100%,0%\n"), day))
	testenv.Near(t, "B's own", testenv.Must(book.Adjustment("b", june, 90, 100)), 0.03, 1e-12)
	if covered, _ := book.Covers("C", june); covered {
		t.Error("C takes another's skew")
	}
}

func TestPollJoinsFormsAndFindsWhoIsOutOfLine(t *testing.T) {
	poll := []datasets.Contribution{
		{Contributor: "floating", Skew: parse("moneyness,2011-06-13\n90%,3%\n100%,0%\n110%,-2%\n")},
		{Contributor: "strikes", Skew: parse("strike,2011-06-13\n45,23.4%\n50,20%\n55,18%\nforward,50\n")},
		{Contributor: "steep", Skew: parse("moneyness,2011-06-13\n90%,28.4%\n100%,20.2%\n")},
	}
	all, kept := testenv.Must(skew.Poll(poll, skew.PollOptions{})), testenv.Must(skew.Poll(poll, skew.PollOptions{ExcludeOutOfLine: true}))
	testenv.Near(t, "the mean at 90%", all.Points[0].Offset, (0.03+0.034+0.082)/3, 1e-12)
	testenv.Near(t, "the mean without the steep one", kept.Points[0].Offset, 0.032, 1e-12)
	testenv.Near(t, "the vol at 110%", all.Points[4].Vol, 0.201-0.02, 1e-12)
	for _, s := range all.Standings {
		if s.OutOfLine != (s.Contributor == "steep") {
			t.Errorf("%+v", s)
		}
	}
	poll[1].Smiles[0].Forward = 0
	if _, err := skew.Poll(poll, skew.PollOptions{}); err == nil || !strings.Contains(err.Error(), "has no future") {
		t.Errorf("strikes without a future gave %v", err)
	}
}

func TestRelations(t *testing.T) {
	index := parse("moneyness,2011-06-13\n80%,26%\n100%,20%\n120%,16%\n")
	for relation, want := range map[skew.Relation]float64{
		skew.Proportional: 2 * 0.03, skew.Parallel: 0.03, skew.Standardised: 2 * 0.3 * (1 - math.Sqrt(0.9)),
	} {
		smile := testenv.Must(skew.Relate(index, []datasets.Mark{{Underlying: "XYZ", Expiry: june, Vol: 0.4}}, day, relation)).Smiles[0]
		testenv.Near(t, string(relation), smile.Vols[slices.Index(smile.Levels, 0.9)], want, 1e-12)
	}
	if _, err := skew.Relate(usdzar("floating"), []datasets.Mark{{Expiry: june, Vol: 0.4}}, day, ""); err == nil {
		t.Error("an index with no ATM vol gave a skew")
	}
}
