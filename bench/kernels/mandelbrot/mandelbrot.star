# The Mandelbrot set on a square grid: floating-point arithmetic with an early exit.
def escape(cr, ci, limit):
    zr, zi = 0.0, 0.0
    for i in range(limit):
        rr = zr * zr
        ii = zi * zi
        if rr + ii > 4.0:
            return i
        zi = 2.0 * zr * zi + ci
        zr = rr - ii + cr
    return limit

limit, inside, total = 250, 0, 0
step = 1.0 / 512.0
ci = -1.0
while ci < 1.0:
    cr = -1.5
    while cr < 0.5:
        count = escape(cr, ci, limit)
        total += count
        if count == limit:
            inside += 1
        cr += step
    ci += step
print(inside)
print(total)
