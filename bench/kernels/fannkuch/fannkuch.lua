-- Pancake flips over all permutations of ten: short loops over small arrays.
local function count_flips(order, stack, n)
  for i = 1, n do stack[i] = order[i] end
  local flips = 0
  while stack[1] ~= 1 do
    local i, j = 1, stack[1]
    while i < j do
      stack[i], stack[j] = stack[j], stack[i]
      i = i + 1
      j = j - 1
    end
    flips = flips + 1
  end
  return flips
end

-- Rotates ever longer prefixes until one has turns left; false after the last order.
local function advance(order, turns, n)
  for last = 2, n do
    local first = order[1]
    for i = 1, last - 1 do order[i] = order[i + 1] end
    order[last] = first
    if turns[last] < last then
      turns[last] = turns[last] + 1
      return true
    end
    turns[last] = 1
  end
  return false
end

local n = 10
local order, stack, turns = {}, {}, {}
for i = 1, n do order[i], turns[i] = i, 1 end
local check, most, sign, more = 0, 0, 1, true
while more do
  local flips = count_flips(order, stack, n)
  if flips > most then most = flips end
  check = check + sign * flips
  sign = -sign
  more = advance(order, turns, n)
end
print(check)
print(most)
