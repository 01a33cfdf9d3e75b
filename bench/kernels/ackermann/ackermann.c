// Ackermann's function: recursion some thousands of calls deep.
#include <stdio.h>

static int ackermann(int m, int n) {
    if (m == 0) return n + 1;
    if (n == 0) return ackermann(m - 1, 1);
    return ackermann(m - 1, ackermann(m, n - 1));
}

int main(void) {
    int total = 0;
    for (int n = 0; n < 650; n++) total += ackermann(2, n);
    printf("%d\n%d\n", total, ackermann(3, 9));
    return 0;
}
