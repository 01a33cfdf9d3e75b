.dta                    ; ### SYNTAX_ERROR `.dta` Unknown directive | .data
.data
.byte 1 2               ; ### SYNTAX_ERROR `2`
.byte 256               ; ### SEMANTIC_ERROR `256` -128 to 255
.ascii "\q"             ; ### SYNTAX_ERROR Unknown escape
.org 1                  ; ### SYNTAX_ERROR `.org` cannot go back
.align 3                ; ### SYNTAX_ERROR `.align` not a power of two
.align 0                ; ### SEMANTIC_ERROR `0`
.zero LATER             ; ### UNKNOWN_VARIABLE `LATER` defined above
.const LATER = 4
.const LATER = 5        ; ### REDECLARED_VARIABLE `LATER`
.zero 0xFFFFFFFF        ; ### LIMIT_EXCEEDED `.zero` More padding | .memtotal
.memtotal 1             ; ### SEMANTIC_ERROR `1` outside the range
.entry 0
.entry 0                ; ### SYNTAX_ERROR `.entry` set twice
.header magic = 1       ; ### SYNTAX_ERROR `magic`
.format snail           ; ### SYNTAX_ERROR `snail`
---
.memtotal 0             ; ### SEMANTIC_ERROR `0` 1 to 4294967295
