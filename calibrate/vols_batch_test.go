package calibrate

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/skewline/skewline/datasets"
)

func TestBatchVolsAreThoseOfTheRows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var c chain
	var singles []row
	for range 5000 {
		in := datasets.Quote{
			T: 0.5, Forward: 100, Discount: 0.98, Strike: float64(60 + random.IntN(80)),
			Type: []datasets.OptionType{datasets.Call, datasets.Put, ""}[random.IntN(3)],
			Bid:  max(math.Round(120*random.Float64()-10), 0),
		}
		in.Ask = max(in.Bid+float64(random.IntN(6)-1), 0)
		r := row{Quote: newQuote(in), in: in}
		singles, c.rows = append(singles, r), append(c.rows, &r)
	}
	c.findVols()
	same := func(a, b float64) bool { return math.Abs(a/b-1) < 1e-12 || math.IsNaN(a) && math.IsNaN(b) }
	for i, want := range singles {
		want.findVols()
		if got := c.rows[i]; got.Status != want.Status || got.Reason != want.Reason ||
			!same(got.BidVol, want.BidVol) || !same(got.Vol, want.Vol) || !same(got.AskVol, want.AskVol) {
			t.Fatalf("got %+v, want %+v", got.Quote, want.Quote)
		}
	}
}
