package black

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// batchInputs mixes ordinary options with every pairing of awkward numbers.
func batchInputs() (k, s []float64) {
	r := rand.New(rand.NewPCG(9, 10))
	for range 50_001 {
		vol := logUniform(r, 1e-6, 8)
		k, s = append(k, eitherSign(r)*vol*logUniform(r, 1e-4, 45)), append(s, vol)
	}
	awkward := []float64{0, 5e-324, 1e-300, 1e-20, 0.3, 1, 39.9, 750, 1e10, 1e300, math.Inf(1), math.NaN()}
	for _, a := range awkward {
		for _, b := range awkward {
			k, s = append(k, a, -a, a, -a), append(s, b, b, -b, -b)
		}
	}
	return k, s
}

func agree(got, want, relative float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || math.Abs(got-want) <= relative*want+1e-320
}

func TestBatchPricesAgreeWithPortable(t *testing.T) {
	k, s := batchInputs()
	got, want := make([]float64, len(k)), make([]float64, len(k))
	OTMPrices(got, k, s)
	portableOTMPrices(want, k, s)
	for i := range k {
		if !agree(got[i], want[i], 1e-13) {
			t.Fatalf("k %v, total vol %v: price %v, portable %v", k[i], s[i], got[i], want[i])
		}
	}
}

func TestBatchVolsAgreeWithPortable(t *testing.T) {
	k, s := batchInputs()
	prices, got, want := make([]float64, len(k)), make([]float64, len(k)), make([]float64, len(k))
	OTMPrices(prices, k, s)
	// Read as prices, the vols themselves supply the impossible ones.
	for _, prices := range [][]float64{prices, s} {
		TotalVols(got, k, prices)
		portableTotalVols(want, k, prices)
		for i := range k {
			if !agree(got[i], want[i], 1e-13) {
				t.Fatalf("k %v, price %v: total vol %v, portable %v", k[i], prices[i], got[i], want[i])
			}
		}
	}
}

func TestBatchResultsDoNotDependOnNeighbours(t *testing.T) {
	k, s := batchInputs()
	k, s = k[:1000], s[:1000]
	for name, batch := range map[string]func(dst, k, x []float64){"OTMPrices": OTMPrices, "TotalVols": TotalVols} {
		whole, pieces := make([]float64, len(k)), slices.Clone(s)
		batch(whole, k, s)
		for start, n := 0, 0; start < len(k); start, n = start+n, n+1 {
			piece := pieces[start:min(start+n, len(k))]
			batch(piece, k[start:], piece)
		}
		if !slices.EqualFunc(whole, pieces, func(a, b float64) bool { return agree(a, b, 0) }) {
			t.Errorf("%s gives other numbers in place and in pieces", name)
		}
		if n := testing.AllocsPerRun(2, func() { batch(whole, k, s) }); n != 0 {
			t.Errorf("%s allocates %v times", name, n)
		}
	}
}

func BenchmarkBatch(b *testing.B) {
	const n = 4096
	r := rand.New(rand.NewPCG(11, 12))
	k, s, prices, dst := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range k {
		s[i] = logUniform(r, 0.01, 0.6)
		k[i] = 1.5 * r.NormFloat64() * s[i]
	}
	OTMPrices(prices, k, s)
	for _, c := range []struct {
		name  string
		batch func(dst, k, x []float64)
		input []float64
	}{
		{"prices", OTMPrices, s}, {"prices-portable", portableOTMPrices, s},
		{"vols", TotalVols, prices}, {"vols-portable", portableTotalVols, prices},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.batch(dst, k, c.input)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/quote")
		})
	}
}
