package convexfit

import "github.com/skewline/skewline/internal/skyline"

// row is a linear function of one expiry's coefficients and, if paired, of
// those of the expiry before.
type row struct {
	own, earlier form
	paired       bool
}

func (r *row) of(x []float64) float64 {
	if r.paired {
		return r.own.of(x) + r.earlier.of(x)
	}
	return r.own.of(x)
}

// addTo adds force·r to the gradient and stiffness·r·rᵀ to the Hessian.
func (r *row) addTo(gradient []float64, force float64, hessian *skyline.Matrix, stiffness float64) {
	r.own.addTo(gradient, force)
	if r.paired {
		r.earlier.addTo(gradient, force)
	}
	r.addSquare(hessian, stiffness)
}

func (r *row) addSquare(hessian *skyline.Matrix, stiffness float64) {
	r.own.addSquare(hessian, stiffness)
	if !r.paired {
		return
	}
	r.earlier.addSquare(hessian, stiffness)
	for i, weight := range r.own.weight {
		across := form{weight: r.earlier.weight}
		across.addTo(hessian.Row(r.own.first+i, r.earlier.first), stiffness*weight)
	}
}

func (f *form) addTo(vector []float64, factor float64) {
	v, w := (*[order]float64)(vector[f.first:]), &f.weight
	v[0], v[1], v[2] = v[0]+factor*w[0], v[1]+factor*w[1], v[2]+factor*w[2]
	v[3], v[4], v[5] = v[3]+factor*w[3], v[4]+factor*w[4], v[5]+factor*w[5]
}

// block sums the lower triangles of forms that start at the same unknown, so
// that a run of them costs one visit to the Hessian.
type block struct {
	first int
	sum   [order][order]float64
}

func (b *block) add(f *form, stiffness float64, hessian *skyline.Matrix) {
	if f.first != b.first {
		b.flush(hessian)
		b.first = f.first
	}
	w0, w1, w2, w3, w4, w5 := f.weight[0], f.weight[1], f.weight[2], f.weight[3], f.weight[4], f.weight[5]
	s := &b.sum
	c := stiffness * w0
	s[0][0] += c * w0
	c = stiffness * w1
	s[1][0], s[1][1] = s[1][0]+c*w0, s[1][1]+c*w1
	c = stiffness * w2
	s[2][0], s[2][1], s[2][2] = s[2][0]+c*w0, s[2][1]+c*w1, s[2][2]+c*w2
	c = stiffness * w3
	s[3][0], s[3][1], s[3][2], s[3][3] = s[3][0]+c*w0, s[3][1]+c*w1, s[3][2]+c*w2, s[3][3]+c*w3
	c = stiffness * w4
	s[4][0], s[4][1], s[4][2], s[4][3], s[4][4] = s[4][0]+c*w0, s[4][1]+c*w1, s[4][2]+c*w2, s[4][3]+c*w3, s[4][4]+c*w4
	c = stiffness * w5
	s[5][0], s[5][1], s[5][2] = s[5][0]+c*w0, s[5][1]+c*w1, s[5][2]+c*w2
	s[5][3], s[5][4], s[5][5] = s[5][3]+c*w3, s[5][4]+c*w4, s[5][5]+c*w5
}

func (b *block) flush(hessian *skyline.Matrix) {
	for i := range order {
		to := hessian.Row(b.first+i, b.first)[:i+1]
		for j := range to {
			to[j] += b.sum[i][j]
		}
	}
	b.sum = [order][order]float64{}
}

func (f *form) addSquare(hessian *skyline.Matrix, stiffness float64) {
	for i := range order {
		scaled := stiffness * f.weight[i]
		to := hessian.Row(f.first+i, f.first)[:i+1]
		for j := range to {
			to[j] += scaled * f.weight[j]
		}
	}
}

// outline returns the first column that each row of the Hessian can reach.
// An expiry meets the one before at equal k, and at equal k over deviation.
func outline(expiries []*expiry) []int {
	var first []int
	for _, e := range expiries {
		for i := range e.size() {
			piece := max(i-order+1, 0)
			column := e.offset + piece
			if before := e.earlier; before != nil {
				column = before.offset
				if k := e.knots[piece]; piece > 0 {
					column += before.piece(min(k, k*before.deviation/e.deviation))
				}
			}
			first = append(first, column)
		}
	}
	return first
}
