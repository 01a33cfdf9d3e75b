# A star and four planets under gravity: floating-point arithmetic on fields in memory.
# A body is a list: x, y, z, the three speeds, and the mass.
def root(square, guess):
    guess = 0.5 * (guess + square / guess)
    return 0.5 * (guess + square / guess)

def advance(bodies, distances, n, dt):
    for i in range(n):
        a = bodies[i]
        row = distances[i]
        for j in range(i + 1, n):
            b = bodies[j]
            dx = a[0] - b[0]
            dy = a[1] - b[1]
            dz = a[2] - b[2]
            square = dx * dx + dy * dy + dz * dz
            distance = root(square, row[j])
            row[j] = distance
            pull = dt / (square * distance)
            on_a = b[6] * pull
            on_b = a[6] * pull
            a[3] -= dx * on_a
            a[4] -= dy * on_a
            a[5] -= dz * on_a
            b[3] += dx * on_b
            b[4] += dy * on_b
            b[5] += dz * on_b
    for a in bodies:
        a[0] += dt * a[3]
        a[1] += dt * a[4]
        a[2] += dt * a[5]

n = 5
bodies = [[0.0] * 6 + [36.0]] + [[float(k * k), 0.0, 0.0, 0.0, 6.0 / k, 0.05, 0.01 / k] for k in range(2, n + 1)]
distances = [[b[0] - a[0] for b in bodies] for a in bodies]
for step in range(3000000):
    advance(bodies, distances, n, 0.01)
for distance in distances[0][1:]:
    print(int(distance * 1e6))
