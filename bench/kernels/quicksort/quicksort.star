# Quicksort of pseudo-random numbers: recursion and unpredictable branches.
def sort(a, low, high):
    if low >= high:
        return
    pivot = a[(low + high) // 2]
    i = low
    j = high
    while i <= j:
        while a[i] < pivot:
            i += 1
        while a[j] > pivot:
            j -= 1
        if i <= j:
            a[i], a[j] = a[j], a[i]
            i += 1
            j -= 1
    sort(a, low, j)
    sort(a, i, high)

n = 50000
a = [0] * n
seed, check = 1, 0
for round in range(40):
    for i in range(n):
        seed = (seed * 1101 + 12345) % 1000000
        a[i] = seed
    sort(a, 0, n - 1)
    for x in a:
        check = (check * 31 + x) % 1000003
print(check)
