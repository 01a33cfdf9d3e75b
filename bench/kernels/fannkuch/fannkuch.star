# Pancake flips over all permutations of ten: short loops over small arrays.
def count_flips(order, stack, n):
    for i in range(n):
        stack[i] = order[i]
    flips = 0
    while stack[0] != 0:
        i = 0
        j = stack[0]
        while i < j:
            stack[i], stack[j] = stack[j], stack[i]
            i += 1
            j -= 1
        flips += 1
    return flips

def advance(order, turns, n):
    for last in range(1, n):
        first = order[0]
        for i in range(last):
            order[i] = order[i + 1]
        order[last] = first
        if turns[last] < last:
            turns[last] += 1
            return True
        turns[last] = 0
    return False

n = 10
order, stack, turns = list(range(n)), [0] * n, [0] * n
check, most, sign, more = 0, 0, 1, True
while more:
    flips = count_flips(order, stack, n)
    if flips > most:
        most = flips
    check += sign * flips
    sign = -sign
    more = advance(order, turns, n)
print(check)
print(most)
