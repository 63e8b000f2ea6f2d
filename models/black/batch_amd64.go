//go:build !purego

package black

import (
	"math"

	"golang.org/x/sys/cpu"

	"github.com/skewline/skewline/internal/normal"
)

// The AVX2 path runs the scalar formulas on four options at once, a block at a time and in short passes,
// so that the processor overlaps the long dependency chains of neighbouring vectors. It covers ordinary
// options only. For any other lane a pass leaves NaN, and the scalar code then answers for it.

const (
	lanes     = 4
	blockSize = 64
	// vectorSteps settle every total vol up to about 3; most quotes need one.
	vectorSteps = 3
)

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// block is the passes' working memory.
//
//nolint:unused // Only the assembly touches some fields.
type block struct {
	k, s, price [blockSize]float64
	drop        [blockSize]float64 // R(z) − R(z+s), with z = h − s/2
	h           [blockSize]float64 // |k|/s
	target      [blockSize]float64 // ln(share) − ln φ(0), for the price to be inverted
	step        [blockSize]float64 // the size of the last relative change of s
	depth       [blockSize]float64 // 1 + x/b, then its logarithm: see firstGuess
	gap         [blockSize]float64 // the target less its value at s
}

// load copies up to a block of inputs, repeats the last to fill its vector, and returns the padded length.
func load(dst *[blockSize]float64, src []float64) int {
	n := copy(dst[:], src)
	for ; n%lanes != 0; n++ {
		dst[n] = dst[n-1]
	}
	return n
}

func otmPrices(dst, k, totalVol []float64) {
	if !hasAVX2 {
		portableOTMPrices(dst, k, totalVol)
		return
	}
	var b block
	for start := 0; start < len(dst); start += blockSize {
		n := load(&b.k, k[start:])
		load(&b.s, totalVol[start:])
		dropPass(&b, n)
		pricePass(&b, n)
		for i, price := range b.price[:min(n, len(dst)-start)] {
			if math.IsNaN(price) {
				price = OTMPrice(b.k[i], b.s[i])
			}
			dst[start+i] = price
		}
	}
}

func totalVols(dst, k, price []float64) {
	if !hasAVX2 {
		portableTotalVols(dst, k, price)
		return
	}
	var b block
	for start := 0; start < len(dst); start += blockSize {
		n := load(&b.k, k[start:])
		load(&b.price, price[start:])
		targetPass(&b, n)
		depthPass(&b, n)
		guessPass(&b, n)
		for steps, moving := 0, true; moving && steps < vectorSteps; steps++ {
			dropPass(&b, n)
			gapPass(&b, n)
			moving = stepPass(&b, n)
		}
		for i, s := range b.s[:min(n, len(dst)-start)] {
			if !(b.step[i] < finalStep) {
				s = totalVolOrNaN(b.k[i], b.price[i])
			}
			dst[start+i] = s
		}
	}
}

// Each pass works on the first n entries of a block; n is a positive multiple of lanes.

//go:noescape
func dropPass(b *block, n int)

//go:noescape
func pricePass(b *block, n int)

//go:noescape
func targetPass(b *block, n int)

//go:noescape
func depthPass(b *block, n int)

//go:noescape
func guessPass(b *block, n int)

//go:noescape
func gapPass(b *block, n int)

//go:noescape
func stepPass(b *block, n int) (moving bool)

// vector is one number in every lane.
type vector [lanes]float64

// constants are the passes' memory operands. Polynomials have their highest power first.
type constants struct {
	zero, half, one, three, sixth, magnitude              vector
	peak, logPeak, millsFloor, millsAsymptote             vector
	leastPrice, greatestX, leastRatio                     vector
	secondBend, finalStep                                 vector
	log2E, ln2, ln2Rest, leastExponent, rounder, unscale  vector
	logShift, mantissa, rootHalf, twoTo52, exponentOffset vector

	exp               [14]vector
	atanh             [10]vector
	millsNumerator    [12]vector
	millsDenominator  [13]vector
	spreadNumerator   [7]vector
	spreadDenominator [6]vector
	bendNumerator     [3]vector
	bendDenominator   [4]vector
}

var wide = newConstants()

var _ = wide // only the assembly reads it

func newConstants() *constants {
	all := func(x float64) vector { return vector{x, x, x, x} }
	bits := func(pattern uint64) vector { return all(math.Float64frombits(pattern)) }
	const (
		ln2Rounded = 0x1.62e42fefa39efp-1
		headroom   = 200 // EXP works 2²⁰⁰ too high, so that only its last product can underflow
	)
	c := &constants{
		zero: all(0), half: all(0.5), one: all(1), three: all(3), sixth: all(1.0 / 6),
		magnitude: bits(1<<63 - 1),

		peak: all(normal.Peak), logPeak: all(normal.LogPeak),
		millsFloor: all(normal.MillsFloor), millsAsymptote: all(normal.MillsAsymptote),
		leastPrice: all(1e-280), greatestX: all(40), leastRatio: all(leastRatio),
		secondBend: all(secondBend), finalStep: all(finalStep),

		log2E: all(math.Log2E), ln2: all(ln2Rounded), ln2Rest: all(math.Ln2 - ln2Rounded),
		leastExponent: all(-800), rounder: all(0x1.8p52 + headroom), unscale: all(math.Ldexp(1, -headroom)),

		logShift: bits(math.Float64bits(1) - math.Float64bits(math.Sqrt2/2)), mantissa: bits(1<<52 - 1),
		rootHalf: all(math.Sqrt2 / 2), twoTo52: all(0x1p52), exponentOffset: all(0x1p52 + 1023),
	}
	factorial := 1.0
	for power := range c.exp {
		c.exp[len(c.exp)-1-power] = all(1 / factorial)
		factorial *= float64(power + 1)
	}
	for power := range c.atanh {
		c.atanh[len(c.atanh)-1-power] = all(2 / float64(2*power+1))
	}
	fill := func(dst []vector, src []float64) {
		for i := range dst {
			dst[i] = all(src[i])
		}
	}
	numerator, denominator := normal.MillsPolynomials()
	fill(c.millsNumerator[:], numerator[:])
	fill(c.millsDenominator[:], denominator[:])
	fill(c.spreadNumerator[:], spreadNumerator[:])
	fill(c.spreadDenominator[:], spreadDenominator[:])
	fill(c.bendNumerator[:], bendNumerator[:])
	fill(c.bendDenominator[:], bendDenominator[:])
	return c
}
