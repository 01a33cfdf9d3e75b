.format snail               ; ### SYNTAX_ERROR `snail` Expected 'ktvm'
early:                      ; ### SYNTAX_ERROR `early` must follow a .func
    POP                     ; ### SYNTAX_ERROR `POP` must follow a .func
.slots 1                    ; ### SYNTAX_ERROR `.slots` must follow a .func
.flaot 1                    ; ### SYNTAX_ERROR `.flaot` Unknown directive | did you mean .float?
.int 1.5                    ; ### SYNTAX_ERROR `1.5`
.extern e(): void
    POP                     ; ### SYNTAX_ERROR `POP` must follow a .func
.func f(a: string): void    ; ### SYNTAX_ERROR `string` Expected a type
.func g(a: int b: int): int ; ### SYNTAX_ERROR `b` Expected ','
.func h(): void[]           ; ### SYNTAX_ERROR `[` end of the line
.func "\xFF"(): void        ; ### SYNTAX_ERROR valid UTF-8
.at 1:1                     ; ### SYNTAX_ERROR `.at` must follow a .source
.source "a"
.at 1:1
.at 1:2                     ; ### SYNTAX_ERROR `.at` has a position already
.variable x, 0, a, b        ; ### UNKNOWN_VARIABLE `a` ### UNKNOWN_VARIABLE `b`
.variable y                 ; ### SYNTAX_ERROR Expected ','
    PUSH_INT 16777216       ; ### SYNTAX_ERROR from 0 to 16777215
