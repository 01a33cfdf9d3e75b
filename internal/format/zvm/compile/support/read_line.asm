; -> a new string of the next line of input, without its line feed
;
; Nothing else allocates meanwhile, so the string grows in place, a word at a time.
.const LONGEST = 4096
.const LINE = 0
.const COUNT = 1

    PUSHI 4
    SYSCALL 6           ; LINE
    PUSHI 0             ; COUNT
next:
    DUP
    PUSHI LONGEST
    EQ
    JNZ done
    DUP
    PUSHI 3
    AND
    JNZ read
    PUSHI 4
    SYSCALL 6
    POP
read:
    DUP2
    ADD
    ADDI 4
    PUSHI 1
    SYSCALL 5
    JZ done
    DUP2
    ADD
    ADDI 4
    LOAD8U
    PUSHI 10
    EQ
    JNZ done
    INC
    JMP next
done:
    LDFP LINE
    LDFP COUNT
    STORE32
    POP
    RET 0
