// The longest common subsequence, two rows at a time: dynamic programming on global variables.
#include <stdio.h>

int n = 12000;
int seed = 1;
int a[12000], b[12000];
int above[12001], row[12001];

static int letter(void) {
    seed = (seed * 1101 + 12345) % 1000000;
    return seed / 250000;
}

int main(void) {
    for (int i = 0; i < n; i++) {
        a[i] = letter();
        b[i] = letter();
    }
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            if (a[i] == b[j]) {
                row[j + 1] = above[j] + 1;
            } else if (above[j + 1] > row[j]) {
                row[j + 1] = above[j + 1];
            } else {
                row[j + 1] = row[j];
            }
        }
        for (int j = 0; j <= n; j++) above[j] = row[j];
    }
    printf("%d\n", row[n]);
    return 0;
}
