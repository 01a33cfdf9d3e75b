# The sieve of Eratosthenes, to a different limit each round: strided stores.
def count_primes(composite, limit):
    for i in range(limit):
        composite[i] = 0
    count = 0
    for i in range(2, limit):
        if composite[i] == 0:
            count += 1
            for j in range(i + i, limit, i):
                composite[j] = 1
    return count

composite = [0] * 50000
total = 0
for round in range(1600):
    total += count_primes(composite, 50000 - round)
print(total)
