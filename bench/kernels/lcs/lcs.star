# The longest common subsequence, two rows at a time: dynamic programming in top-level code.
n = 12000
seed = [1]
a, b = [], []
above, row = [0] * (n + 1), [0] * (n + 1)

def letter():
    seed[0] = (seed[0] * 1101 + 12345) % 1000000
    return seed[0] // 250000

for i in range(n):
    a.append(letter())
    b.append(letter())
for i in range(n):
    for j in range(n):
        if a[i] == b[j]:
            row[j + 1] = above[j] + 1
        elif above[j + 1] > row[j]:
            row[j + 1] = above[j + 1]
        else:
            row[j + 1] = row[j]
    for j in range(n + 1):
        above[j] = row[j]
print(row[n])
