start:
    PUHSI 1             ; ### SYNTAX_ERROR `PUHSI` Unknown instruction | PUSHI
    PUSHI               ; ### SYNTAX_ERROR Expected a number or a name
    PUSHI 4294967296    ; ### SYNTAX_ERROR `4294967296` Expected an integer
    PUSHI -2147483649   ; ### SEMANTIC_ERROR `-2147483649` outside the range
    PUSHI +1            ; ### SYNTAX_ERROR `+`
    POP 1               ; ### SYNTAX_ERROR `1` Expected the end of the line
    RET 256             ; ### SEMANTIC_ERROR `256` 0 to 255
    LDFP 32767 + 1      ; ### SEMANTIC_ERROR `32767 + 1` -32768 to 32767
    ENTER start         ; ### TYPE_MISMATCH `start` is a label
    JMP strat           ; ### UNKNOWN_VARIABLE `strat` Unknown label | start
    JMP -1              ; ### SEMANTIC_ERROR `-1`
    JMP word            ; ### TYPE_MISMATCH `word` in the data section
    PUSHI start - 1     ; ### SEMANTIC_ERROR `start - 1` The value -1
    PUSHI 1 + word      ; ### TYPE_MISMATCH `word` first term
    PUSHI -word         ; ### TYPE_MISMATCH `word` first term
start:                  ; ### REDECLARED_VARIABLE `start` defined twice
.data
word:
    HALT                ; ### SYNTAX_ERROR `HALT` in the data section | .code
