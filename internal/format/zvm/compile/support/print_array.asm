; array holds_strings -> a word to be dropped; prints [1,2] or ["a","b"]
.const ARRAY = -4
.const HOLDS_STRINGS = -3
.const INDEX = 0

    ENTER 1
    PUSHI 91            ; [
    SYSCALL 3
next:
    LDFP INDEX
    LDFP ARRAY
    LOAD32
    LT
    JZ done
    LDFP INDEX
    JZ element
    PUSHI 44            ; ,
    SYSCALL 3
element:
    INC                 ; the index, which is also the top of the stack
    DUP
    PUSHI 2
    SHL
    LDFP ARRAY
    ADD
    LOAD32
    LDFP HOLDS_STRINGS
    JNZ string
    SYSCALL 2
    JMP next
string:
    PUSHI 34            ; "
    SYSCALL 3
    DUP
    ADDI 4
    SWAP
    LOAD32
    SYSCALL 4
    PUSHI 34
    SYSCALL 3
    JMP next
done:
    PUSHI 93            ; ]
    SYSCALL 3
    RET 2
