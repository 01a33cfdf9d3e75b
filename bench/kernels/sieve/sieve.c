// The sieve of Eratosthenes, to a different limit each round: strided stores.
#include <stdio.h>
#include <stdlib.h>

static int count_primes(int *composite, int limit) {
    for (int i = 0; i < limit; i++) composite[i] = 0;
    int count = 0;
    for (int i = 2; i < limit; i++) {
        if (composite[i] == 0) {
            count++;
            for (int j = i + i; j < limit; j += i) composite[j] = 1;
        }
    }
    return count;
}

int main(void) {
    int *composite = calloc(50000, sizeof(int));
    int total = 0;
    for (int round = 0; round < 1600; round++) total += count_primes(composite, 50000 - round);
    printf("%d\n", total);
    return 0;
}
