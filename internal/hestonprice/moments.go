package hestonprice

import (
	"math"
	"math/cmplx"

	"github.com/skewline/skewline/internal/solve"
)

// farthestMoment is where the search for an exploding moment gives up.
const farthestMoment = 1e12

// logMoment returns ln E[(S/F)^z] at time t, in the form that needs no tracking of
// the logarithm's branch. It sets the gradient, unless that is nil.
func (p *Parameters) logMoment(t float64, z complex128, by *[5]complex128) complex128 {
	xi2, q := p.Xi*p.Xi, z*(z-1)
	beta := complex(p.Kappa, 0) - times(p.Rho*p.Xi, z)
	d := cmplx.Sqrt(beta*beta - times(xi2, q))
	if d == 0 {
		d = 1e-100 // every term has a limit here
	}
	r, perD := beta-d, inverse(d)
	if real(beta)*real(d)+imag(beta)*imag(d) > 0 {
		r = times(xi2, q) * inverse(beta+d) // the same, without cancellation
	}
	decay := expm1(times(-t, d))
	y := times(-0.5, decay*perD)
	perN := inverse(1 + r*y)
	a, b := times(1/xi2, times(t, r)-2*log1p(r*y)), q*y*perN
	pull := p.Kappa * p.Theta
	if by != nil {
		along := func(dBeta, dXi2 complex128) complex128 {
			dD := (beta*dBeta - q*dXi2*0.5) * perD
			dR, dY := dBeta-dD, (times(t/2, 1+decay)-y)*perD*dD
			dN := dR*y + r*dY
			return times(pull/xi2, times(t, dR)-2*dN*perN-a*dXi2) + times(p.V0, (q*dY-b*dN)*perN)
		}
		byBeta, byXi2 := along(1, 0), along(0, 1)
		*by = [5]complex128{
			b, times(p.Theta, a) + byBeta, times(p.Kappa, a),
			times(2*p.Xi, byXi2) - times(p.Rho, z*byBeta), times(-p.Xi, z*byBeta),
		}
	}
	return times(pull, a) + times(p.V0, b)
}

// explosionRate is one over the time at which the real moment z, outside 0 to 1,
// becomes infinite (Andersen and Piterbarg), or 0 if it never does.
func (p *Parameters) explosionRate(z float64) float64 {
	beta := p.Kappa - p.Rho*p.Xi*z
	square := beta*beta - p.Xi*p.Xi*z*(z-1)
	root := math.Sqrt(math.Abs(square))
	switch {
	case square < 0:
		return root / (2 * math.Atan2(root, -beta))
	case beta >= 0:
		return 0
	case root == 0:
		return -beta / 2
	}
	return root / (2 * math.Atanh(min(-root/beta, 1)))
}

// room returns how far the moments stay finite at time t from a pole, 0 or 1, in
// the direction side.
func (p *Parameters) room(t, pole, side float64) float64 {
	excess := func(distance float64) float64 { return p.explosionRate(pole+side*distance)*t - 1 }
	near, far := 0.0, 1.0
	for excess(far) < 0 {
		if near, far = far, 8*far; far > farthestMoment {
			return near
		}
	}
	distance, err := solve.Root(excess, near, far)
	if err != nil {
		return near
	}
	return distance
}

func times(x float64, z complex128) complex128 { return complex(x*real(z), x*imag(z)) }

func inverse(z complex128) complex128 {
	return times(1/(real(z)*real(z)+imag(z)*imag(z)), cmplx.Conj(z))
}

func expm1(z complex128) complex128 {
	growth := math.Expm1(real(z))
	sin, cos := math.Sincos(imag(z) / 2)
	return complex(growth-2*sin*sin*(1+growth), 2*sin*cos*(1+growth))
}

func log1p(z complex128) complex128 {
	x, y := real(z), imag(z)
	if x < -0.5 {
		return cmplx.Log(1 + z)
	}
	return complex(math.Log1p(x*(2+x)+y*y)/2, math.Atan2(y, 1+x))
}
