-- A star and four planets under gravity: floating-point arithmetic on fields in memory.
-- ktvm has no square root, so in every language each distance is refined from that of the last step.
local function root(square, guess)
  guess = 0.5 * (guess + square / guess)
  return 0.5 * (guess + square / guess)
end

local function advance(bodies, n, dt)
  for i = 1, n do
    local a = bodies[i]
    local distances = a.distances
    for j = i + 1, n do
      local b = bodies[j]
      local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
      local square = dx * dx + dy * dy + dz * dz
      local distance = root(square, distances[j])
      distances[j] = distance
      local pull = dt / (square * distance)
      local on_a, on_b = b.mass * pull, a.mass * pull
      a.vx, a.vy, a.vz = a.vx - dx * on_a, a.vy - dy * on_a, a.vz - dz * on_a
      b.vx, b.vy, b.vz = b.vx + dx * on_b, b.vy + dy * on_b, b.vz + dz * on_b
    end
  end
  for i = 1, n do
    local a = bodies[i]
    a.x, a.y, a.z = a.x + dt * a.vx, a.y + dt * a.vy, a.z + dt * a.vz
  end
end

local function body(x, vy, vz, mass)
  return { x = x, y = 0.0, z = 0.0, vx = 0.0, vy = vy, vz = vz, mass = mass, distances = {} }
end

local n = 5
local bodies = { body(0.0, 0.0, 0.0, 36.0) }
for k = 2.0, n do bodies[#bodies + 1] = body(k * k, 6.0 / k, 0.05, 0.01 / k) end
for i = 1, n do
  for j = 1, n do bodies[i].distances[j] = bodies[j].x - bodies[i].x end
end
for _ = 1, 3000000 do advance(bodies, n, 0.01) end
for j = 2, n do print(math.floor(bodies[1].distances[j] * 1e6)) end
