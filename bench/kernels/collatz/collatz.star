# Collatz sequences, given up where they would outgrow 31 bits: remainders and early exits.
def steps(n):
    count = 0
    while n != 1:
        if n % 2 == 0:
            n //= 2
        elif n > 700000000:
            return 0
        else:
            n = 3 * n + 1
        count += 1
    return count

total, longest, best = 0, 0, 0
for start in range(1, 600000 + 1):
    count = steps(start)
    total += count
    if count > longest:
        longest, best = count, start
print(total)
print(best)
print(longest)
