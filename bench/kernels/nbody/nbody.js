// A star and four planets under gravity: floating-point arithmetic on fields in memory.
function root(square, guess) {
  guess = 0.5 * (guess + square / guess);
  return 0.5 * (guess + square / guess);
}

function advance(bodies, n, dt) {
  for (let i = 0; i < n; i++) {
    const a = bodies[i], distances = a.distances;
    for (let j = i + 1; j < n; j++) {
      const b = bodies[j];
      const dx = a.x - b.x, dy = a.y - b.y, dz = a.z - b.z;
      const square = dx * dx + dy * dy + dz * dz;
      const distance = root(square, distances[j]);
      distances[j] = distance;
      const pull = dt / (square * distance);
      const onA = b.mass * pull, onB = a.mass * pull;
      a.vx -= dx * onA;
      a.vy -= dy * onA;
      a.vz -= dz * onA;
      b.vx += dx * onB;
      b.vy += dy * onB;
      b.vz += dz * onB;
    }
  }
  for (let i = 0; i < n; i++) {
    const a = bodies[i];
    a.x += dt * a.vx;
    a.y += dt * a.vy;
    a.z += dt * a.vz;
  }
}

const body = (x, vy, vz, mass) => ({x, y: 0, z: 0, vx: 0, vy, vz, mass});
const n = 5, bodies = [body(0, 0, 0, 36)];
for (let k = 2; k <= n; k++) bodies.push(body(k * k, 6 / k, 0.05, 0.01 / k));
for (const a of bodies) a.distances = bodies.map(b => b.x - a.x);
for (let step = 0; step < 3000000; step++) advance(bodies, n, 0.01);
for (let j = 1; j < n; j++) print(Math.floor(bodies[0].distances[j] * 1e6));
