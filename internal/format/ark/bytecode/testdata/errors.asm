.format ark
    HALT             ; ### SYNTAX_ERROR `HALT` must follow a .page
early:               ; ### SYNTAX_ERROR `early` must follow a .page
.symbl "x"           ; ### SYNTAX_ERROR Unknown directive | did you mean .symbol?
.string "a\0"        ; ### SYNTAX_ERROR zero byte
.number "one"        ; ### SYNTAX_ERROR not a number
.page
first:
    CALL 65536       ; ### SYNTAX_ERROR from 0 to 65535
.page
    JUMP first       ; ### UNKNOWN_VARIABLE `first` Unknown label
