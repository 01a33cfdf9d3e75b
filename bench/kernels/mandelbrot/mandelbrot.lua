-- The Mandelbrot set on a square grid: floating-point arithmetic with an early exit.
local function escape(cr, ci, limit)
  local zr, zi = 0.0, 0.0
  for i = 0, limit - 1 do
    local rr, ii = zr * zr, zi * zi
    if rr + ii > 4.0 then return i end
    zi = 2.0 * zr * zi + ci
    zr = rr - ii + cr
  end
  return limit
end

local limit, inside, total = 250, 0, 0
local step = 1.0 / 512.0
for ci = -1.0, 1.0 - step, step do
  for cr = -1.5, 0.5 - step, step do
    local count = escape(cr, ci, limit)
    total = total + count
    if count == limit then inside = inside + 1 end
  end
end
print(inside)
print(total)
