package convex

// The butterfly rule, cleared of fractions, has these degrees when total
// variance is quintic in strike and linear in time.
const (
	strikeTerms = 18 + 1
	timeTerms   = 4 + 1
)

// polynomial is the sum of c[i][j]·yⁱ·xʲ, where y runs along time and x along
// strike. Only the first rows × columns coefficients can differ from zero.
type polynomial struct {
	rows, columns int
	c             [timeTerms][strikeTerms]float64
}

// addProduct adds factor·a·b to p.
func (p *polynomial) addProduct(factor float64, a, b *polynomial) {
	p.rows, p.columns = max(p.rows, a.rows+b.rows-1), max(p.columns, a.columns+b.columns-1)
	for i := range a.rows {
		for j, left := range a.c[i][:a.columns] {
			if left == 0 {
				continue
			}
			left *= factor
			for m := range b.rows {
				from := b.c[m][:b.columns]
				to := p.c[i+m][j:][:len(from)]
				for n, right := range from {
					to[n] += left * right
				}
			}
		}
	}
}

func (p *polynomial) at(x, y float64) float64 {
	sum := 0.0
	for i := p.rows - 1; i >= 0; i-- {
		row := 0.0
		for j := p.columns - 1; j >= 0; j-- {
			row = row*x + p.c[i][j]
		}
		sum = sum*y + row
	}
	return sum
}

// surelyPositive reports whether the signs of p's coefficients show it to be
// positive for x and y from 0 up to 1, or up to infinity where unbounded. On a
// bounded side it reads them in the Bernstein basis, xʲ(1−x)ⁿ⁻ʲ. False proves
// nothing, but a positive polynomial passes on boxes that are small enough.
func (p polynomial) surelyPositive(boundedX, boundedY bool) bool {
	for i := 0; boundedX && i < p.rows; i++ {
		for end := p.columns; end > 1; end-- {
			sum := 0.0
			for j, c := range p.c[i][:end] {
				sum += c
				p.c[i][j] = sum
			}
		}
	}
	for end := p.rows; boundedY && end > 1; end-- {
		for i := 1; i < end; i++ {
			for j := range p.columns {
				p.c[i][j] += p.c[i-1][j]
			}
		}
	}
	for i := range p.rows {
		for _, c := range p.c[i][:p.columns] {
			if !(c >= 0) {
				return false
			}
		}
	}
	return p.c[0][0] > 0
}
