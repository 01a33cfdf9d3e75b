#include "textflag.h"
#include "funcdata.h"

// func run(m *vm.Machine, context *vm.Context, enter uint64)
TEXT ·run(SB), 0, $16-24
	NO_LOCAL_POINTERS
	MOVQ context+8(FP), R15
	MOVQ enter+16(FP), AX
	CALL AX

	// Both the guest's return and each of its requests arrive here.
	TESTQ AX, AX
	JZ    done
	MOVQ  AX, resume-8(SP)
	MOVQ  m+0(FP), AX
	MOVQ  AX, 0(SP)
	CALL  ·serve(SB)
	MOVQ  context+8(FP), R15
	MOVQ  resume-8(SP), AX
	JMP   AX

done:
	RET
