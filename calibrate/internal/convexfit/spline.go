package convexfit

import "slices"

// order is the number of B-splines that meet at a point: the degree plus one.
const order = 6

// spline is the B-spline basis of one expiry's total variance, continued in
// straight lines beyond its outer knots.
type spline struct {
	offset int // of its first coefficient among the unknowns
	knots  []float64

	// pieces[p][d][i] is the coefficient of (k − knots[p])ᵈ in B-spline p+i.
	pieces [][order][order]float64
}

// form is a linear function of neighbouring unknowns.
type form struct {
	first  int
	weight [order]float64
}

func (f *form) of(x []float64) float64 {
	v, w := (*[order]float64)(x[f.first:]), &f.weight
	return (w[0]*v[0] + w[1]*v[1]) + (w[2]*v[2] + w[3]*v[3]) + (w[4]*v[4] + w[5]*v[5])
}

func (f form) times(factor float64) form {
	for i := range f.weight {
		f.weight[i] *= factor
	}
	return f
}

// newSpline expands the Cox-de Boor recursion on each interval.
func newSpline(knots []float64, offset int) spline {
	s := spline{offset: offset, knots: knots, pieces: make([][order][order]float64, len(knots)-1)}
	for p := range s.pieces {
		knot := func(i int) float64 { return knots[min(max(p+i, 0), len(knots)-1)] - knots[p] }
		basis := [order][order]float64{{1}}
		for degree := 1; degree < order; degree++ {
			var raised [order][order]float64
			for i := range degree {
				left, right := knot(i+1-degree), knot(i+1)
				for d := range degree {
					c := basis[d][i] / (right - left)
					raised[d][i] += c * right
					raised[d+1][i] -= c
					raised[d][i+1] -= c * left
					raised[d+1][i+1] += c
				}
			}
			basis = raised
		}
		s.pieces[p] = basis
	}
	return s
}

// size is the number of coefficients.
func (s *spline) size() int { return len(s.pieces) + order - 1 }

func (s *spline) ends() (left, right float64) { return s.knots[0], s.knots[len(s.knots)-1] }

func (s *spline) piece(k float64) int {
	p, onKnot := slices.BinarySearch(s.knots, k)
	if !onKnot {
		p--
	}
	return min(max(p, 0), len(s.pieces)-1)
}

// falling[n][d] is the factor that the nth derivative puts on the power d.
var falling = [...][order]float64{{1, 1, 1, 1, 1, 1}, {0, 1, 2, 3, 4, 5}, {0, 0, 2, 6, 12, 20}, {0, 0, 0, 6, 24, 60}}

// form gives a derivative of total variance at k, from the 0th to the 3rd.
func (s *spline) form(k float64, derivative int) form {
	left, right := s.ends()
	end := min(max(k, left), right)
	p := s.piece(end)
	f := form{first: s.offset + p}
	if k != end && derivative > 1 {
		return f
	}
	var w0, w1, w2, w3, w4, w5 float64
	power := 1.0
	for d := derivative; d < order; d++ {
		c, factor := &s.pieces[p][d], power*falling[derivative][d]
		w0, w1, w2 = w0+factor*c[0], w1+factor*c[1], w2+factor*c[2]
		w3, w4, w5 = w3+factor*c[3], w4+factor*c[4], w5+factor*c[5]
		power *= end - s.knots[p]
	}
	f.weight = [order]float64{w0, w1, w2, w3, w4, w5}
	if k != end && derivative == 0 {
		for i, slope := range s.form(end, 1).weight {
			f.weight[i] += (k - end) * slope
		}
	}
	return f
}

// forms gives a share of total variance and of its first two derivatives at k.
func (s *spline) forms(k, share float64) [3]form {
	return [3]form{s.form(k, 0).times(share), s.form(k, 1).times(share), s.form(k, 2).times(share)}
}

// at returns a derivative of total variance at k, given the unknowns.
func (s *spline) at(x []float64, k float64, derivative int) float64 {
	f := s.form(k, derivative)
	return f.of(x)
}

// samplesPerPiece is the number of points in each interval between knots at
// which roughness is summed and the rules are first imposed.
const samplesPerPiece = 3

// samples yields those points, each with the width that it stands for.
func (s *spline) samples(yield func(k, width float64) bool) {
	for p, start := range s.knots[:len(s.pieces)] {
		width := (s.knots[p+1] - start) / samplesPerPiece
		for i := range samplesPerPiece {
			if !yield(start+(float64(i)+0.5)*width, width) {
				return
			}
		}
	}
}
