// A star and four planets under gravity: floating-point arithmetic on fields in memory.
// ktvm has no square root, so in every language each distance is refined from that of the last step.
#include <stdio.h>
#include <stdlib.h>

typedef struct { double x, y, z, vx, vy, vz, mass; } body;

static double root(double square, double guess) {
    guess = 0.5 * (guess + square / guess);
    return 0.5 * (guess + square / guess);
}

static void advance(body *bodies, double *distances, int n, double dt) {
    for (int i = 0; i < n; i++) {
        body *a = &bodies[i];
        for (int j = i + 1; j < n; j++) {
            body *b = &bodies[j];
            double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
            double square = dx * dx + dy * dy + dz * dz;
            double distance = root(square, distances[i * n + j]);
            distances[i * n + j] = distance;
            double pull = dt / (square * distance);
            double on_a = b->mass * pull, on_b = a->mass * pull;
            a->vx -= dx * on_a;
            a->vy -= dy * on_a;
            a->vz -= dz * on_a;
            b->vx += dx * on_b;
            b->vy += dy * on_b;
            b->vz += dz * on_b;
        }
    }
    for (int i = 0; i < n; i++) {
        body *a = &bodies[i];
        a->x += dt * a->vx;
        a->y += dt * a->vy;
        a->z += dt * a->vz;
    }
}

int main(void) {
    int n = 5;
    body *bodies = calloc(n, sizeof(body));
    double *distances = calloc(n * n, sizeof(double));
    bodies[0].mass = 36.0;
    double k = 2.0;
    for (int i = 1; i < n; i++, k += 1.0) bodies[i] = (body){k * k, 0.0, 0.0, 0.0, 6.0 / k, 0.05, 0.01 / k};
    for (int i = 0; i < n; i++) {
        for (int j = i + 1; j < n; j++) distances[i * n + j] = bodies[j].x - bodies[i].x;
    }
    for (int step = 0; step < 3000000; step++) advance(bodies, distances, n, 0.01);
    for (int j = 1; j < n; j++) printf("%d\n", (int)(distances[j] * 1e6));
    return 0;
}
