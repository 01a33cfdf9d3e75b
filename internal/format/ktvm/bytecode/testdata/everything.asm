; Valid, but with all that no compiler would write.
.format ktvm
.source "odd \"name\".lang"
.entry 2
.int -9223372036854775808
.int 7
.int 7
.float -0
.float bits -4503599627370495   ; a signalling NaN
.extern clock(unit: bool[]): float
.func "größe"(a: int[], "": float): int
.slots 16777216
.variable x, 16777215, start, end
start:
    .at 3:4
    PUSH_BOOL 77
    STORE_LOCAL 16777215
    PUSH_INT 1
    STORE_LOCAL 16777215        ; the same slot, another type
    INC_LOCAL 16777215
    LOAD_LOCAL 0                ; left on the stack
    LOAD_LOCAL 16777215
    .at 0:0
    RETURN 123456
    ADD_FLOAT                   ; never reached
    JUMP end
    .at 4294967295:1
end:
.func start(): int
    PUSH_INT 2
    STORE_LOCAL 0
    ADD_LOCAL_IMMEDIATE 0, 1
    DEC_LOCAL 0
.func empty(): bool
