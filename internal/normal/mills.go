package normal

// MillsFloor is the least argument that [MillsDrop] takes.
const MillsFloor = -1.0

// MillsAsymptote is where the Mills ratio becomes 1/z to the last digit.
const MillsAsymptote = 1e9

// From MillsFloor up, the Mills ratio is the quotient of these polynomials in z − MillsFloor, highest power
// first, with a relative error below 1e-16. Every term is positive, so Horner's rule loses nothing.
// models/black/testdata/coefficients.py derives them.
var (
	millsNumerator = [12]float64{
		1.0, 26.988520486872464, 374.74205186460375, 3446.973706151279, 23051.441741000497, 116920.73006058243,
		457883.43863196456, 1386223.1509661532, 3196328.004915784, 5403183.134906713, 6142266.500307997,
		3692790.725353457,
	}
	millsDenominator = [13]float64{
		1.0, 25.988520486872417, 348.75353137775625, 3100.2201747681884, 20005.19860779902, 97659.01551671475,
		366950.44117377064, 1062995.1544050274, 2345132.9512976436, 3827989.4776202375, 4374533.49214117,
		3134006.716344607, 1062046.5052961216,
	}
)

// MillsPolynomials returns the coefficients behind [Mills], for vectorised copies of it.
func MillsPolynomials() (numerator [12]float64, denominator [13]float64) {
	return millsNumerator, millsDenominator
}

// Mills is the Mills ratio CDF(−z)/PDF(z).
func Mills(z float64) float64 {
	switch {
	case z < MillsFloor:
		return 1/PDF(z) - Mills(-z)
	case z > MillsAsymptote:
		return 1 / z
	}
	w := z - MillsFloor
	p, q := 0.0, millsDenominator[0]
	for i, coefficient := range &millsNumerator {
		p = p*w + coefficient
		q = q*w + millsDenominator[i+1]
	}
	return p / q
}

// MillsDrop is Mills(z) − Mills(z+width), for z from MillsFloor up and a width from zero up. It keeps its
// relative accuracy however small the width, because it takes the polynomials' divided differences and
// never subtracts the two ratios.
func MillsDrop(z, width float64) float64 {
	if z > MillsAsymptote {
		return width / (z + width) / z
	}
	if width > MillsAsymptote {
		return Mills(z) - Mills(z+width)
	}
	near := z - MillsFloor
	far := near + width
	p, q := 0.0, millsDenominator[0]
	var pSlope, qSlope float64
	for i, coefficient := range &millsNumerator {
		pSlope = pSlope*far + p
		qSlope = qSlope*far + q
		p = p*near + coefficient
		q = q*near + millsDenominator[i+1]
	}
	return width * ((p*qSlope - pSlope*q) / (q * (q + width*qSlope)))
}
