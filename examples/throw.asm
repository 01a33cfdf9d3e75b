; Exceptions, on a machine that has none. A StackVM-32 frame is ordinary data:
; a routine that overwrites its return address and saved fp can return anywhere.
.const PRINT = 2
.const PUTCHAR = 3
.const WRITE = 4
.const RETURN_ADDRESS = -2
.const SAVED_FP = -1

    PUSHI 5
    CALL try_factorial
    PUSHI 20
    CALL try_factorial
    HALT

; n -> 0; prints n!, or that it is too big
try_factorial:
    CALL remember_frame
    LDFP -3
    CALL factorial
    SYSCALL PRINT
    JMP end_line
catch:
    PUSHI too_big
    PUSHI 7
    SYSCALL WRITE
end_line:
    PUSHI 10
    SYSCALL PUTCHAR
    RET 1               ; also drops whatever frames were abandoned

; -> 0; notes its caller's fp
remember_frame:
    PUSHI handler_fp
    LDFP SAVED_FP
    STORE32
    PUSHI 0
    RET 0

; n -> n!
factorial:
    PUSHI 1
    LDFP -3
    JZ done
    LDFP -3
    DEC
    CALL factorial
    DUP
    PUSHI 0x7FFFFFFF
    LDFP -3
    DIVS
    GT
    JNZ throw
    LDFP -3
    MUL
done:
    RET 1
throw:
    PUSHI catch
    STFP RETURN_ADDRESS
    PUSHI handler_fp
    LOAD32
    STFP SAVED_FP
    RET 1

.data
handler_fp: .word 0
too_big:    .ascii "too big"
