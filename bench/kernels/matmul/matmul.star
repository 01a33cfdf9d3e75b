# Repeated multiplication of matrices held as arrays of rows: nested loops.
def multiply(a, b, product, n):
    for i in range(n):
        for j in range(n):
            sum = 0
            for k in range(n):
                sum += a[i][k] * b[k][j]
            product[i][j] = sum % 1009

n = 150
a = [[(i * j + i + 1) % 1009 for j in range(n)] for i in range(n)]
b = [[(i * i + 7 * j + i * j * j) % 1009 for j in range(n)] for i in range(n)]
c = [[0] * n for i in range(n)]
for round in range(40):
    multiply(a, b, c, n)
    multiply(c, b, a, n)
check = 0
for row in a:
    for x in row:
        check = (check * 31 + x) % 1000003
print(check)
