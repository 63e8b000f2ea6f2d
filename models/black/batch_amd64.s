//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Operands are in Go's order, with the destination last:
//
//	VSUBPD       a, b, c    c = b − a
//	VDIVPD       a, b, c    c = b / a
//	VFMADD213PD  a, b, c    c = c·b + a
//	VFMADD231PD  a, b, c    c = c + a·b
//	VFNMADD231PD a, b, c    c = c − a·b
//	VCMPPD   op, a, b, c    c = all ones where b op a
//	VMAXPD       a, b, c    c = max(a, b), and a if either is NaN; so too VMINPD
//
// All ones is a NaN, so OR-ing a comparison into a value hands that lane to the scalar code.
#define GREATER     $0x1e
#define LESS        $0x11
#define NOT_GREATER $0x1a // true for NaN
#define NOT_LESS    $0x15 // true for NaN

// DI points at the current vector of the block, CX counts the entries left, and SI holds the constants.
#define BEGIN \
	MOVQ b+0(FP), DI \
	MOVQ n+8(FP), CX \
	MOVQ ·wide(SB), SI

#define REPEAT(label) \
	ADDQ $32, DI          \
	SUBQ $const_lanes, CX \
	JG   label            \
	VZEROUPPER

// TERM is one step of Horner's rule: sum = sum·x + table[i].
#define TERM(table, i, x, sum) VFMADD213PD (table+32*(i))(SI), x, sum

#define TERMS3(table, i, x, sum) \
	TERM(table, i, x, sum)   \
	TERM(table, i+1, x, sum) \
	TERM(table, i+2, x, sum)

// EXP sets y = exp(x) for x < 500, as 2ⁿ·exp(x − n·ln 2). It overwrites x, Y14 and Y15.
#define EXP(x, y) \
	VMOVUPD      constants_leastExponent(SI), Y14 \
	VMAXPD       x, Y14, x                        \
	VMOVUPD      constants_rounder(SI), Y14       \
	VFMADD231PD  constants_log2E(SI), x, Y14      \ // n + headroom, in the low bits
	VSUBPD       constants_rounder(SI), Y14, Y15  \ // n
	VFNMADD231PD constants_ln2(SI), Y15, x        \
	VFNMADD231PD constants_ln2Rest(SI), Y15, x    \
	VMOVUPD      constants_exp(SI), y             \
	TERMS3(constants_exp, 1, x, y)                \
	TERMS3(constants_exp, 4, x, y)                \
	TERMS3(constants_exp, 7, x, y)                \
	TERMS3(constants_exp, 10, x, y)               \
	TERM(constants_exp, 13, x, y)                 \
	VPSLLQ       $52, Y14, Y14                    \
	VPADDQ       constants_one(SI), Y14, Y14      \ // 2^(n + headroom)
	VMULPD       Y14, y, y                        \
	VMULPD       constants_unscale(SI), y, y

// LOG sets y = ln(x) for a positive normal x = 2ⁿ·m with √½ ≤ m < √2, as n·ln 2 + 2·atanh((m−1)/(m+1)).
// Any other x gives a meaningless number. It overwrites x, Y14 and Y15.
#define LOG(x, y) \
	VPADDQ      constants_logShift(SI), x, x           \
	VPSRLQ      $52, x, Y14                            \
	VPOR        constants_twoTo52(SI), Y14, Y14        \
	VSUBPD      constants_exponentOffset(SI), Y14, Y14 \ // n
	VPAND       constants_mantissa(SI), x, x           \
	VPADDQ      constants_rootHalf(SI), x, x           \ // m
	VADDPD      constants_one(SI), x, Y15              \
	VSUBPD      constants_one(SI), x, x                \
	VDIVPD      Y15, x, x                              \
	VMULPD      x, x, Y15                              \
	VMOVUPD     constants_atanh(SI), y                 \
	TERMS3(constants_atanh, 1, Y15, y)                 \
	TERMS3(constants_atanh, 4, Y15, y)                 \
	TERMS3(constants_atanh, 7, Y15, y)                 \
	VMULPD      x, y, y                                \
	VFMADD231PD constants_ln2(SI), Y14, y

// MILLS is one turn of the loop in normal.MillsDrop: near and far are Y2 and Y3, p and q are Y4 and Y5,
// and their slopes Y6 and Y7.
#define MILLS(i) \
	VFMADD213PD Y4, Y3, Y6                    \
	VFMADD213PD Y5, Y3, Y7                    \
	TERM(constants_millsNumerator, i, Y2, Y4) \
	TERM(constants_millsDenominator, i+1, Y2, Y5)

// dropPass sets h and drop from k and s, as normal.MillsDrop does.
TEXT ·dropPass(SB), NOSPLIT, $0-16
	BEGIN

next:
	VMOVUPD      block_s(DI), Y0
	VMOVUPD      block_k(DI), Y1
	VANDPD       constants_magnitude(SI), Y1, Y1
	VDIVPD       Y0, Y1, Y1
	VMOVUPD      Y1, block_h(DI)
	VFNMADD231PD constants_half(SI), Y0, Y1       // z
	VSUBPD       constants_millsFloor(SI), Y1, Y2 // near
	VADDPD       Y0, Y2, Y3                       // far

	// Y8 marks the lanes out of range: s ≤ 0, z below the floor, or z + s on the asymptote.
	VMINPD Y2, Y0, Y8
	VCMPPD NOT_GREATER, constants_zero(SI), Y8, Y8
	VCMPPD NOT_LESS, constants_millsAsymptote(SI), Y3, Y9
	VORPD  Y9, Y8, Y8

	VMOVUPD constants_millsNumerator(SI), Y4
	VMOVUPD constants_millsDenominator(SI), Y7
	VMOVAPD Y7, Y5
	TERM(constants_millsDenominator, 1, Y2, Y5)
	VXORPD  Y6, Y6, Y6
	MILLS(1)
	MILLS(2)
	MILLS(3)
	MILLS(4)
	MILLS(5)
	MILLS(6)
	MILLS(7)
	MILLS(8)
	MILLS(9)
	MILLS(10)
	MILLS(11)

	VMULPD       Y7, Y4, Y4
	VFNMADD231PD Y6, Y5, Y4 // p·qSlope − pSlope·q
	VFMADD213PD  Y5, Y0, Y7
	VMULPD       Y5, Y7, Y7 // q·(q + s·qSlope)
	VDIVPD       Y7, Y4, Y4
	VMULPD       Y0, Y4, Y4
	VORPD        Y8, Y4, Y4
	VMOVUPD      Y4, block_drop(DI)
	REPEAT(next)
	RET

// pricePass sets price = exp(min(k, 0) − z²/2)·φ(0)·drop. The exponent is rounded exactly as in splitPrice:
// in a far wing, one unit in its last place is 1e-13 of the price.
TEXT ·pricePass(SB), NOSPLIT, $0-16
	BEGIN

next:
	VMOVUPD      block_h(DI), Y0
	VMOVUPD      block_s(DI), Y1
	VFNMADD231PD constants_half(SI), Y1, Y0 // z
	VMULPD       Y0, Y0, Y0
	VXORPD       Y1, Y1, Y1
	VMINPD       block_k(DI), Y1, Y1
	VFNMADD231PD constants_half(SI), Y0, Y1
	EXP(Y1, Y2)
	VMOVUPD      block_drop(DI), Y3
	VMULPD       constants_peak(SI), Y3, Y3
	VMULPD       Y3, Y2, Y2
	VMOVUPD      Y2, block_price(DI)
	REPEAT(next)
	RET

// targetPass sets the target from k and price, and marks every lane as still moving.
TEXT ·targetPass(SB), NOSPLIT, $0-16
	BEGIN

next:
	VMOVUPD block_price(DI), Y0
	VMOVUPD block_k(DI), Y1

	// Y8 marks the lanes where LOG or EXP would be out of range.
	VCMPPD NOT_GREATER, constants_leastPrice(SI), Y0, Y8
	VCMPPD NOT_LESS, constants_one(SI), Y0, Y9
	VORPD  Y9, Y8, Y8
	VANDPD constants_magnitude(SI), Y1, Y9
	VCMPPD NOT_LESS, constants_greatestX(SI), Y9, Y9
	VORPD  Y9, Y8, Y8

	LOG(Y0, Y2)
	VMINPD  constants_zero(SI), Y1, Y1
	VSUBPD  Y1, Y2, Y2
	VSUBPD  constants_logPeak(SI), Y2, Y2
	VORPD   Y8, Y2, Y2
	VMOVUPD Y2, block_target(DI)
	VMOVUPD constants_one(SI), Y0
	VMOVUPD Y0, block_step(DI)
	REPEAT(next)
	RET

// depthPass begins firstGuess. With b = price·exp(−k/2), it leaves x = max(|k|, leastRatio·b) in s and
// 1 + x/b in depth.
TEXT ·depthPass(SB), NOSPLIT, $0-16
	BEGIN

next:
	VMOVUPD      block_k(DI), Y0
	VXORPD       Y1, Y1, Y1
	VFNMADD231PD constants_half(SI), Y0, Y1
	EXP(Y1, Y2)
	VMULPD       block_price(DI), Y2, Y2 // b
	VANDPD       constants_magnitude(SI), Y0, Y0
	VMULPD       constants_leastRatio(SI), Y2, Y3
	VMAXPD       Y3, Y0, Y0
	VMOVUPD      Y0, block_s(DI)
	VDIVPD       Y2, Y0, Y0
	VADDPD       constants_one(SI), Y0, Y0
	VMOVUPD      Y0, block_depth(DI)
	REPEAT(next)
	RET

// guessPass finishes firstGuess, and leaves it in s.
TEXT ·guessPass(SB), NOSPLIT, $0-16
	BEGIN

logarithms:
	VMOVUPD block_depth(DI), Y0
	LOG(Y0, Y1)
	VMOVUPD Y1, block_depth(DI)
	REPEAT(logarithms)
	BEGIN

next:
	VMOVUPD block_depth(DI), Y0
	VMOVUPD constants_spreadNumerator(SI), Y1
	TERMS3(constants_spreadNumerator, 1, Y0, Y1)
	TERMS3(constants_spreadNumerator, 4, Y0, Y1)
	VMOVUPD constants_spreadDenominator(SI), Y2
	TERMS3(constants_spreadDenominator, 1, Y0, Y2)
	TERM(constants_spreadDenominator, 4, Y0, Y2)
	TERM(constants_spreadDenominator, 5, Y0, Y2)
	VDIVPD  Y2, Y1, Y1
	VSQRTPD Y1, Y1
	VMOVUPD block_s(DI), Y2
	VDIVPD  Y0, Y2, Y2
	VMULPD  Y2, Y1, Y1 // Bachelier's total vol

	VMOVUPD constants_bendNumerator(SI), Y2
	TERM(constants_bendNumerator, 1, Y0, Y2)
	TERM(constants_bendNumerator, 2, Y0, Y2)
	VMOVUPD constants_bendDenominator(SI), Y3
	TERMS3(constants_bendDenominator, 1, Y0, Y3)
	VDIVPD  Y3, Y2, Y2
	VMULPD  Y1, Y1, Y3
	VMULPD  Y3, Y2, Y2 // bend

	VMOVUPD     constants_secondBend(SI), Y3
	VFMADD213PD constants_one(SI), Y2, Y3
	VFMADD213PD constants_one(SI), Y2, Y3
	VMULPD      Y3, Y1, Y1
	VMOVUPD     Y1, block_s(DI)
	REPEAT(next)
	RET

// gapPass sets gap = target + z²/2 − ln(drop).
TEXT ·gapPass(SB), NOSPLIT, $0-16
	BEGIN

next:
	VMOVUPD      block_drop(DI), Y0
	LOG(Y0, Y1)
	VMOVUPD      block_h(DI), Y2
	VMOVUPD      block_s(DI), Y3
	VFNMADD231PD constants_half(SI), Y3, Y2 // z
	VMULPD       constants_half(SI), Y2, Y3
	VFMADD213PD  block_target(DI), Y3, Y2
	VSUBPD       Y1, Y2, Y2
	VMOVUPD      Y2, block_gap(DI)
	REPEAT(next)
	RET

// stepPass moves s as householder does. A lane whose last step was final stays as it is, so that no result
// depends on how many steps its neighbours need. Y13 gathers the lanes that need another.
TEXT ·stepPass(SB), NOSPLIT, $0-17
	BEGIN
	VXORPD Y13, Y13, Y13

next:
	VMOVUPD block_s(DI), Y0
	VDIVPD  block_drop(DI), Y0, Y1 // slope
	VMOVUPD block_gap(DI), Y2
	VDIVPD  Y1, Y2, Y2             // newton
	VMOVUPD block_h(DI), Y3
	VMULPD  Y3, Y3, Y3             // h²
	VMULPD  constants_half(SI), Y0, Y4
	VMULPD  Y4, Y4, Y4             // t²

	VSUBPD      Y4, Y3, Y5
	VSUBPD      Y1, Y5, Y5 // second
	VSUBPD      Y1, Y5, Y6
	VFMADD231PD constants_three(SI), Y3, Y4
	VFMSUB213PD Y4, Y5, Y6 // third

	VMULPD      constants_sixth(SI), Y2, Y7
	VFMADD213PD Y5, Y7, Y6
	VFMADD213PD constants_one(SI), Y2, Y6 // 1 + newton·(second + third·newton/6)
	VMULPD      constants_half(SI), Y2, Y7
	VFMADD213PD constants_one(SI), Y7, Y5
	VMULPD      Y2, Y5, Y5                // newton·(1 + second·newton/2)
	VDIVPD      Y6, Y5, Y5                // step

	// Far from the root the step can vanish by accident, so Newton's has to be small too.
	VANDPD constants_magnitude(SI), Y2, Y2
	VANDPD constants_magnitude(SI), Y5, Y6
	VMAXPD Y6, Y2, Y6
	VFMADD213PD Y0, Y0, Y5 // the new s

	VMOVUPD   block_step(DI), Y7
	VCMPPD    LESS, constants_finalStep(SI), Y7, Y8
	VBLENDVPD Y8, Y0, Y5, Y5
	VBLENDVPD Y8, Y7, Y6, Y6
	VMOVUPD   Y5, block_s(DI)
	VMOVUPD   Y6, block_step(DI)
	VCMPPD    GREATER, constants_finalStep(SI), Y6, Y6
	VORPD     Y6, Y13, Y13
	VMOVMSKPD Y13, AX
	REPEAT(next)

	TESTL AX, AX
	SETNE moving+16(FP)
	RET
