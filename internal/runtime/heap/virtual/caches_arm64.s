//go:build unix && !darwin

#include "textflag.h"

#define INNER_SHAREABLE $11

// func syncInstructions(code []byte)
//
// CTR_EL0 has the sizes of the smallest data and instruction lines, as powers
// of two words. Code starts on a page, and so on a line.
TEXT ·syncInstructions(SB), NOSPLIT, $0-24
	MOVD code_base+0(FP), R0
	MOVD code_len+8(FP), R1
	ADD  R0, R1
	MRS  CTR_EL0, R2
	MOVD $4, R3
	UBFX $16, R2, $4, R4
	LSL  R4, R3, R4
	AND  $15, R2, R5
	LSL  R5, R3, R5
	MOVD R0, R6

clean:
	DC  CVAU, R6
	ADD R4, R6
	CMP R1, R6
	BLO clean
	DSB INNER_SHAREABLE

invalidate:
	WORD $0xD50B7520 // IC IVAU, R0, which Go's assembler lacks
	ADD  R5, R0
	CMP  R1, R0
	BLO  invalidate
	DSB  INNER_SHAREABLE
	ISB  $15
	RET
