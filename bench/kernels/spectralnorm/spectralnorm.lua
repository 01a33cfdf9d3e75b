-- The square of a matrix's spectral norm, by power iteration: floating-point division in nested loops.
local function entry(i, j) return 1.0 / ((i + j) * (i + j + 1.0) * 0.5 + i + 1.0) end

local function times(v, product, n)
  for i = 1, n do
    local sum = 0.0
    for j = 1, n do sum = sum + entry(i - 1, j - 1) * v[j] end
    product[i] = sum
  end
end

local function times_transposed(v, product, n)
  for i = 1, n do
    local sum = 0.0
    for j = 1, n do sum = sum + entry(j - 1, i - 1) * v[j] end
    product[i] = sum
  end
end

local n = 2000
local u, v, w = {}, {}, {}
for i = 1, n do u[i], v[i], w[i] = 1.0, 0.0, 0.0 end
for _ = 1, 10 do
  times(u, w, n)
  times_transposed(w, v, n)
  times(v, w, n)
  times_transposed(w, u, n)
end
local uv, vv = 0.0, 0.0
for i = 1, n do
  uv = uv + u[i] * v[i]
  vv = vv + v[i] * v[i]
end
print(math.floor(uv / vv * 1e9))
