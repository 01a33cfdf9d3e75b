#include "textflag.h"
#include "funcdata.h"

// func run(m *vm.Machine, context *vm.Context, enter uint64)
//
// The assembler's prologue saves the link register and makes R29 point at this
// frame. Guest code leaves R29 and g alone, so they need no saving.
TEXT ·run(SB), 0, $16-24
	NO_LOCAL_POINTERS
	ISB  $15 // another processor may have written the code
	MOVD enter+16(FP), R16
	MOVD context+8(FP), R27
	CALL (R16)

	// Both the guest's return and each of its requests arrive here.
	CBZ  R0, done
	MOVD R0, resume-8(SP)
	MOVD m+0(FP), R0
	MOVD R0, 8(RSP)
	CALL ·serve(SB)
	MOVD resume-8(SP), R16
	MOVD context+8(FP), R27
	JMP  (R16)

done:
	RET
