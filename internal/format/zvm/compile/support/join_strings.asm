; left right -> a new string of both
.const LEFT = -4
.const RIGHT = -3
.const LEFT_LENGTH = 0
.const RIGHT_LENGTH = 1
.const JOINED = 2

    LDFP LEFT
    LOAD32              ; LEFT_LENGTH
    LDFP RIGHT
    LOAD32              ; RIGHT_LENGTH
    DUP2
    ADD
    DUP
    ADDI 4
    SYSCALL 6
    SWAP                ; JOINED, and its length
    OVER
    SWAP
    STORE32

    LDFP JOINED
    ADDI 4
    LDFP LEFT
    ADDI 4
    LDFP LEFT_LENGTH
    MEMCPY

    LDFP JOINED
    ADDI 4
    LDFP LEFT_LENGTH
    ADD
    LDFP RIGHT
    ADDI 4
    LDFP RIGHT_LENGTH
    MEMCPY
    RET 2
