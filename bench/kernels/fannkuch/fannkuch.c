// Pancake flips over all permutations of ten: short loops over small arrays.
#include <stdio.h>

static int count_flips(const int *order, int *stack, int n) {
    for (int i = 0; i < n; i++) stack[i] = order[i];
    int flips = 0;
    while (stack[0] != 0) {
        int i = 0, j = stack[0];
        while (i < j) {
            int t = stack[i];
            stack[i] = stack[j];
            stack[j] = t;
            i++;
            j--;
        }
        flips++;
    }
    return flips;
}

// Rotates ever longer prefixes until one has turns left; 0 after the last order.
static int advance(int *order, int *turns, int n) {
    for (int last = 1; last < n; last++) {
        int first = order[0];
        for (int i = 0; i < last; i++) order[i] = order[i + 1];
        order[last] = first;
        if (turns[last] < last) {
            turns[last]++;
            return 1;
        }
        turns[last] = 0;
    }
    return 0;
}

int main(void) {
    int n = 10;
    int order[10], stack[10], turns[10] = {0};
    for (int i = 0; i < n; i++) order[i] = i;
    int check = 0, most = 0, sign = 1, more = 1;
    while (more) {
        int flips = count_flips(order, stack, n);
        if (flips > most) most = flips;
        check += sign * flips;
        sign = -sign;
        more = advance(order, turns, n);
    }
    printf("%d\n%d\n", check, most);
    return 0;
}
