// The square of a matrix's spectral norm, by power iteration: floating-point division in nested loops.
#include <stdio.h>
#include <stdlib.h>

static double entry(double i, double j) { return 1.0 / ((i + j) * (i + j + 1.0) * 0.5 + i + 1.0); }

static void times(const double *v, double *product, int n) {
    for (int i = 0; i < n; i++) {
        double sum = 0.0;
        for (int j = 0; j < n; j++) sum += entry(i, j) * v[j];
        product[i] = sum;
    }
}

static void times_transposed(const double *v, double *product, int n) {
    for (int i = 0; i < n; i++) {
        double sum = 0.0;
        for (int j = 0; j < n; j++) sum += entry(j, i) * v[j];
        product[i] = sum;
    }
}

int main(void) {
    int n = 2000;
    double *u = calloc(n, sizeof(double)), *v = calloc(n, sizeof(double)), *w = calloc(n, sizeof(double));
    for (int i = 0; i < n; i++) u[i] = 1.0;
    for (int round = 0; round < 10; round++) {
        times(u, w, n);
        times_transposed(w, v, n);
        times(v, w, n);
        times_transposed(w, u, n);
    }
    double uv = 0.0, vv = 0.0;
    for (int i = 0; i < n; i++) {
        uv += u[i] * v[i];
        vv += v[i] * v[i];
    }
    printf("%d\n", (int)(uv / vv * 1e9));
    return 0;
}
