// Quicksort of pseudo-random numbers: recursion and unpredictable branches.
#include <stdio.h>
#include <stdlib.h>

static void sort(int *a, int low, int high) {
    if (low >= high) return;
    int pivot = a[(low + high) / 2];
    int i = low, j = high;
    while (i <= j) {
        while (a[i] < pivot) i++;
        while (a[j] > pivot) j--;
        if (i <= j) {
            int t = a[i];
            a[i] = a[j];
            a[j] = t;
            i++;
            j--;
        }
    }
    sort(a, low, j);
    sort(a, i, high);
}

int main(void) {
    int n = 50000;
    int *a = calloc(n, sizeof(int));
    int seed = 1, check = 0;
    for (int round = 0; round < 40; round++) {
        for (int i = 0; i < n; i++) {
            seed = (seed * 1101 + 12345) % 1000000;
            a[i] = seed;
        }
        sort(a, 0, n - 1);
        for (int i = 0; i < n; i++) check = (check * 31 + a[i]) % 1000003;
    }
    printf("%d\n", check);
    return 0;
}
