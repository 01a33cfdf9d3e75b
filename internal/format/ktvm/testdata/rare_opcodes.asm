; What the compiler never emits.
.format ktvm
.int 5
.int -9223372036854775808
.float 2.5
.func main(): void
    PUSH_INT 0
    STORE_LOCAL 0
    INC_LOCAL 0
    INC_LOCAL 0
    DEC_LOCAL 0
    ADD_LOCAL_IMMEDIATE 0, 0
    LOAD_LOCAL 0
    PRINT
    PUSH_INT 1
    STORE_LOCAL 0
    DEC_LOCAL 0
    LOAD_LOCAL 0
    PRINT
    PUSH_BOOL 256       ; true, although its low byte is 0
    PUSH_BOOL 2
    AND
    PRINT
    PUSH_FLOAT 0        ; the slot takes another type
    STORE_LOCAL 0
    LOAD_LOCAL 0
    PRINT
