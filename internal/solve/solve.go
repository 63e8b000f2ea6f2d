// Package solve finds roots and minima of functions of one variable.
package solve

import (
	"errors"
	"fmt"
	"math"
)

// ErrNoRoot means that a function has one sign at both ends of a range.
var ErrNoRoot = errors.New("no root in the range")

const (
	epsilon       = 0x1p-52
	maxIterations = 200
)

// Root returns an x between lo and hi at which f changes sign, to machine
// precision. It is Chandrupatla's method: inverse quadratic interpolation where
// the last three points show that to be safe, and bisection elsewhere.
func Root(f func(float64) float64, lo, hi float64) (float64, error) {
	a, b := lo, hi
	fa, fb := f(a), f(b)
	switch {
	case fa == 0:
		return a, nil
	case fb == 0:
		return b, nil
	case math.IsNaN(fa) || math.IsNaN(fb) || (fa > 0) == (fb > 0):
		return math.NaN(), fmt.Errorf("%w: f(%g) = %g and f(%g) = %g", ErrNoRoot, lo, fa, hi, fb)
	}
	floor := epsilon * epsilon * math.Abs(hi-lo)
	best, step := a, 0.5
	for range maxIterations {
		x := a + step*(b-a)
		fx := f(x)
		if math.IsNaN(fx) {
			return math.NaN(), fmt.Errorf("%w: f(%g) is not a number", ErrNoRoot, x)
		}
		c, fc := a, fa
		if (fx > 0) != (fa > 0) {
			c, fc, b, fb = b, fb, a, fa
		}
		a, fa = x, fx
		if best = a; math.Abs(fb) < math.Abs(fa) {
			best = b
		}
		least := (epsilon*math.Abs(best) + floor) / math.Abs(b-a)
		if fa == 0 || least > 0.5 {
			break
		}
		step = 0.5
		if xi, phi := (a-b)/(c-b), (fa-fb)/(fc-fb); phi*phi < xi && (1-phi)*(1-phi) < 1-xi {
			step = fa/(fb-fa)*fc/(fb-fc) + (c-a)/(b-a)*fa/(fc-fa)*fb/(fc-fb)
		}
		step = min(max(step, least), 1-least)
	}
	return best, nil
}

// Minimum returns the x between lo and hi at which f is least, to within
// tolerance, by golden section. Of several local minima it finds any one.
func Minimum(f func(float64) float64, lo, hi, tolerance float64) float64 {
	const ratio = 1 / math.Phi
	left, right := hi-ratio*(hi-lo), lo+ratio*(hi-lo)
	atLeft, atRight := f(left), f(right)
	for i := 0; i < maxIterations && hi-lo > tolerance; i++ {
		if atLeft < atRight {
			hi, right, atRight = right, left, atLeft
			left = hi - ratio*(hi-lo)
			atLeft = f(left)
		} else {
			lo, left, atLeft = left, right, atRight
			right = lo + ratio*(hi-lo)
			atRight = f(right)
		}
	}
	return (lo + hi) / 2
}
