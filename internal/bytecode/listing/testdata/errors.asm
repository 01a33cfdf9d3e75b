start:
start:                ; ### REDECLARED_VARIABLE `start` defined twice
    JUMP strat        ; ### UNKNOWN_VARIABLE `strat` Unknown label | did you mean start?
    JMUP start        ; ### SYNTAX_ERROR `JMUP` Unknown instruction | did you mean JUMP?
    JUMP              ; ### SYNTAX_ERROR Expected a number
    JUMP start start  ; ### SYNTAX_ERROR `start` the end of the line
    PAIR 1 2          ; ### SYNTAX_ERROR `2` Expected ','
    PAIR 256, 0       ; ### SYNTAX_ERROR `256` from 0 to 255
    PAIR 0, -129      ; ### SYNTAX_ERROR `-129` from -128 to 127
    PAIR 1.5, x       ; ### SYNTAX_ERROR `1.5` Expected an integer
    PAIR 1, $         ; ### SYNTAX_ERROR `$` Unexpected character
    12                ; ### SYNTAX_ERROR `12` an instruction or a directive
.text "a\qb"          ; ### SYNTAX_ERROR `\` Unknown escape
.text "\x4"           ; ### SYNTAX_ERROR `\` Unknown escape
.text "open           ; ### SYNTAX_ERROR not closed
.text “curly”         ; ### ENCODING_ERROR `“` Curly quote
.text word            ; ### SYNTAX_ERROR `word` a string in double quotes
.float 1.2.3          ; ### SYNTAX_ERROR `1.2.3` a floating-point number
