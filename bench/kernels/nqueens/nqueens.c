// The ways to place twelve queens, by backtracking: recursion around a loop with early exits.
#include <stdio.h>

static int safe(const int *queens, int row, int column) {
    for (int r = 0; r < row; r++) {
        int c = queens[r];
        if (c == column || c - column == row - r || column - c == row - r) return 0;
    }
    return 1;
}

static int place(int *queens, int row, int n) {
    if (row == n) return 1;
    int ways = 0;
    for (int column = 0; column < n; column++) {
        if (safe(queens, row, column)) {
            queens[row] = column;
            ways += place(queens, row + 1, n);
        }
    }
    return ways;
}

int main(void) {
    int queens[12] = {0};
    printf("%d\n", place(queens, 0, 12));
    return 0;
}
