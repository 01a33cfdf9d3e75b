// Collatz sequences, given up where they would outgrow 31 bits: remainders and early exits.
#include <stdio.h>

static int steps(int n) {
    int count = 0;
    while (n != 1) {
        if (n % 2 == 0) {
            n = n / 2;
        } else {
            if (n > 700000000) return 0;
            n = 3 * n + 1;
        }
        count++;
    }
    return count;
}

int main(void) {
    int total = 0, longest = 0, best = 0;
    for (int start = 1; start <= 600000; start++) {
        int count = steps(start);
        total += count;
        if (count > longest) {
            longest = count;
            best = start;
        }
    }
    printf("%d\n%d\n%d\n", total, best, longest);
    return 0;
}
