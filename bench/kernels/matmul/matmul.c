// Repeated multiplication of matrices held as arrays of rows: nested loops.
#include <stdio.h>
#include <stdlib.h>

static int **matrix(int n) {
    int **m = malloc(n * sizeof(int *));
    for (int i = 0; i < n; i++) m[i] = calloc(n, sizeof(int));
    return m;
}

static void multiply(int **a, int **b, int **product, int n) {
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            int sum = 0;
            for (int k = 0; k < n; k++) sum += a[i][k] * b[k][j];
            product[i][j] = sum % 1009;
        }
    }
}

int main(void) {
    int n = 150;
    int **a = matrix(n), **b = matrix(n), **c = matrix(n);
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            a[i][j] = (i * j + i + 1) % 1009;
            b[i][j] = (i * i + 7 * j + i * j * j) % 1009;
        }
    }
    for (int round = 0; round < 40; round++) {
        multiply(a, b, c, n);
        multiply(c, b, a, n);
    }
    int check = 0;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) check = (check * 31 + a[i][j]) % 1000003;
    }
    printf("%d\n", check);
    return 0;
}
