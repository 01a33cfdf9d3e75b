; Shapes that the Snekky compiler never makes.
.format snekky
.constant "println"
.constant 1
.constant 8
.constant function first, 1
.constant function second, 2
.constant "k"
.constant 0

    Constant 3              ; two functions that both use slot 0
    Jump past_first
first:
    Store 0
    Load 0
    Load 0
    Add
    Return
past_first:
    Store 1
    Constant 4
    Jump past_second
second:
    Store 0                 ; the other argument stays on the stack
    Load 0
    Load 1
    Call 1
    Subtract
    Return
past_second:
    Store 2

    Constant 6              ; a loop with its test at the bottom pushes 0 to 7
    Store 3
    Jump test
again:
    Load 3
    Load 3
    Constant 1
    Add
    Store 3
test:
    Load 3
    Constant 2
    LessThan
    JumpTrue again
    Array 6
    Store 4

    Load 2                  ; second(1, 0)
    Call 2
    Constant 5              ; a key that is computed
    ConcatString
    Load 4
    Hash 1
    LoadBuiltIn 0
    Constant 0
    LoadIndex
    Call 1
