.format snail
    RET                             ; ### SYNTAX_ERROR must follow .function or .start
early:                              ; ### SYNTAX_ERROR A label must follow
.main 0
.main 1                             ; ### SYNTAX_ERROR only one .main
.const i32 2147483648               ; ### SYNTAX_ERROR Expected an integer
.const array 1                      ; ### SYNTAX_ERROR `array` A constant is
.global "g", strin                  ; ### SYNTAX_ERROR Unknown type | string
.fucntion "f"                       ; ### SYNTAX_ERROR Unknown directive | .function
.function "f", params 256, returns void, locals 0   ; ### SYNTAX_ERROR from 0 to 255
here:
.start
    JMP here                        ; ### UNKNOWN_VARIABLE Unknown label
.start                              ; ### SYNTAX_ERROR only one .start
---
.start
    NEW_ARRAY_WIDE 3, 1             ; ### SEMANTIC_ERROR other width | with a store
    POP
