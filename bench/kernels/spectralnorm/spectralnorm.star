# The square of a matrix's spectral norm, by power iteration: floating-point division in nested loops.
def entry(i, j):
    return 1.0 / ((i + j) * (i + j + 1) * 0.5 + i + 1.0)

def times(v, product, n):
    for i in range(n):
        sum = 0.0
        for j in range(n):
            sum += entry(i, j) * v[j]
        product[i] = sum

def times_transposed(v, product, n):
    for i in range(n):
        sum = 0.0
        for j in range(n):
            sum += entry(j, i) * v[j]
        product[i] = sum

n = 2000
u, v, w = [1.0] * n, [0.0] * n, [0.0] * n
for round in range(10):
    times(u, w, n)
    times_transposed(w, v, n)
    times(v, w, n)
    times_transposed(w, u, n)
uv, vv = 0.0, 0.0
for i in range(n):
    uv += u[i] * v[i]
    vv += v[i] * v[i]
print(int(uv / vv * 1e9))
