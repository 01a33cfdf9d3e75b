// The Mandelbrot set on a square grid: floating-point arithmetic with an early exit.
#include <stdio.h>

static int escape(double cr, double ci, int limit) {
    double zr = 0.0, zi = 0.0;
    for (int i = 0; i < limit; i++) {
        double rr = zr * zr, ii = zi * zi;
        if (rr + ii > 4.0) return i;
        zi = 2.0 * zr * zi + ci;
        zr = rr - ii + cr;
    }
    return limit;
}

int main(void) {
    int limit = 250, inside = 0, total = 0;
    double step = 1.0 / 512.0;
    for (double ci = -1.0; ci < 1.0; ci += step) {
        for (double cr = -1.5; cr < 0.5; cr += step) {
            int count = escape(cr, ci, limit);
            total += count;
            if (count == limit) inside++;
        }
    }
    printf("%d\n%d\n", inside, total);
    return 0;
}
