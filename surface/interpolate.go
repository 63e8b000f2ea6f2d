package surface

import "sort"

// bracket places x among n rising values: it lies the given share of the way
// from the i-th to the j-th. On a value, or beyond either end, i equals j.
func bracket(n int, at func(int) float64, x float64) (i, j int, share float64) {
	j = sort.Search(n, func(i int) bool { return at(i) >= x })
	if j == n {
		return n - 1, n - 1, 0
	}
	if j == 0 || at(j) == x {
		return j, j, 0
	}
	return j - 1, j, (x - at(j-1)) / (at(j) - at(j-1))
}

func bracketIn(values []float64, x float64) (i, j int, share float64) {
	return bracket(len(values), func(i int) float64 { return values[i] }, x)
}

func blend(a, b, share float64) float64 { return a + share*(b-a) }

// linear interpolates y against x, and is flat beyond the ends.
func linear(x, y []float64, at float64) float64 {
	i, j, share := bracketIn(x, at)
	return blend(y[i], y[j], share)
}

// rising reports whether there are values, all positive and in strict order.
func rising(values []float64) bool {
	for i, v := range values {
		if !positive(v) || i > 0 && v <= values[i-1] {
			return false
		}
	}
	return len(values) > 0
}
