-- A list of 10^5 items built, updated and drained, one item at a time. An index stands for the tail.
local function bump(items, i, amount)
  items[i] = items[i] + amount
  return items
end

local n = 100000
local check = 0
for round = 0, 100 - 1 do
  local items = {}
  for i = 1, n do items[i] = i - 1 end
  for i = 1, n do items = bump(items, i, round) end
  local sum = 0
  for first = 1, n do sum = sum + items[first] end
  check = (check * 31 + sum) % 1000003
end
print(check)
