; Values that nothing reads may differ in type where paths join; a slot may
; change its type; and a text can be joined to an array or an unsigned number.
.format snail
.main 0
.const i32 -1
.const string "s"
.const usize 2
.intrinsic "println", params 1, returns void
.function "main", params 0, returns void, locals 1
    PUSH_LOCAL 0
    JMP_IF_TRUE other
    PUSH_CONST 1
    JMP joined
other:
    PUSH_CONST 0
joined:
    PUSH_CONST 0
    PUSH_CONST 2
    MUL
    PUSH_CONST 1
    ADD
    STORE_LOCAL 0
    NEW_ARRAY 3, 1
    PUSH_LOCAL 0
    INIT_ARRAY 1
    PUSH_CONST 1
    ADD
    INTRINSIC_CALL 0
