; Operands that stay on the stack through branches, loops and returns.
.format ktvm
.int 1
.int 2
.int 5
.func main(): void
    PUSH_INT 2
    CALL 1
    PRINT
    PUSH_BOOL 1
    PUSH_BOOL 0
    CALL 2
    PRINT
    PUSH_BOOL 1
    PUSH_BOOL 1
    CALL 2
    PRINT
    PUSH_BOOL 1
    PUSH_BOOL 0
    CALL 3
    PRINT

.func factorial(n: int): int
    PUSH_INT 1          ; left behind by the return
    PUSH_INT 0
    JUMP test
body:
    LOAD_LOCAL 0
    MUL_INT
    DEC_LOCAL 0
test:
    LOAD_LOCAL 0
    PUSH_INT 0
    GT_INT
    PUSH_BOOL 1
    AND
    JUMP_IF_TRUE body
    RETURN

.func differ(p: bool, q: bool): bool
    LOAD_LOCAL 0
    LOAD_LOCAL 1
    JUMP_IF_FALSE 2
    NOT
    RETURN

.func sharedNot(p: bool, q: bool): bool
    LOAD_LOCAL 0
    LOAD_LOCAL 0
    JUMP_IF_TRUE negate
    LOAD_LOCAL 1
    JUMP_IF_TRUE 2
negate:
    NOT
    RETURN
