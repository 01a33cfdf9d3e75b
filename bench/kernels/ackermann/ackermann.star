# Ackermann's function: recursion some thousands of calls deep.
def ackermann(m, n):
    if m == 0:
        return n + 1
    if n == 0:
        return ackermann(m - 1, 1)
    return ackermann(m - 1, ackermann(m, n - 1))

total = 0
for n in range(650):
    total += ackermann(2, n)
print(total)
print(ackermann(3, 9))
