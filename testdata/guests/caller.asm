        PUSHI 1
        CALL relay
        SYSCALL 2
        HALT
relay:  LDFP -3
        SYSCALL 10
        INC
        RET 1
spin:   PUSHI 1
        JNZ spin
        PUSHI 0
        RET 0
