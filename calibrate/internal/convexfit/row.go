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
		block := form{weight: r.earlier.weight}
		block.addTo(hessian.Row(r.own.first+i, r.earlier.first), stiffness*weight)
	}
}

func (f *form) addTo(vector []float64, factor float64) {
	v := (*[order]float64)(vector[f.first:])
	for i := range v {
		v[i] += factor * f.weight[i]
	}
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
