; The CRC-32 of a string, printed in hexadecimal: a StackVM-32 routine with
; arguments, locals and two loops.
.const PUTCHAR = 3
.const POLYNOMIAL = 0xEDB88320

    PUSHI message
    PUSHI message_end
    CALL crc32
    CALL print_hex
    HALT

; from to -> checksum
.const FROM = -4
.const TO = -3
.const SUM = 0
crc32:
    PUSHI -1            ; SUM
next_byte:
    LDFP FROM
    LDFP TO
    EQ
    JNZ finished
    LDFP FROM
    DUP
    INC
    STFP FROM
    LOAD8U
    XOR
    PUSHI 8             ; the bits that are left
next_bit:
    LDFP SUM
    PUSHI 1
    SHR
    LDFP SUM
    PUSHI 1
    AND
    NEG                 ; all ones if the low bit was set
    PUSHI POLYNOMIAL
    AND
    XOR
    STFP SUM
    DEC
    DUP
    JNZ next_bit
    POP
    JMP next_byte
finished:
    NOT
    RET 2

; word -> 0
print_hex:
    PUSHI 32            ; the shift
next_digit:
    SUBI 4
    LDFP -3
    OVER
    SHR
    PUSHI 15
    AND
    PUSHI hex_digits
    ADD
    LOAD8U
    SYSCALL PUTCHAR
    DUP
    JNZ next_digit
    PUSHI 10
    SYSCALL PUTCHAR
    RET 1

.data
hex_digits: .ascii "0123456789abcdef"
message:    .ascii "123456789"
message_end:
