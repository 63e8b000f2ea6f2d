// Package money rounds amounts as ledgers and exchanges do.
package money

import "math"

// Cent is the smallest amount that a ledger books.
const Cent = 0.01

// Round returns the multiple of step nearest to amount. A step of zero leaves
// the amount as it is.
func Round(amount, step float64) float64 {
	if step == 0 {
		return amount
	}
	steps := math.Round(amount / step)
	switch {
	case steps == 0:
		return 0 // never −0
	case step < 1:
		return steps / (1 / step) // lands on the float nearest a cent, as steps × 0.01 does not
	}
	return steps * step
}

// Cents rounds an amount to the nearest cent.
func Cents(amount float64) float64 { return Round(amount, Cent) }
