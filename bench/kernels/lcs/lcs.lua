-- The longest common subsequence, two rows at a time: dynamic programming in top-level code.
local n = 12000
local seed = 1
local a, b = {}, {}
local above, row = {}, {}

local function letter()
  seed = (seed * 1101 + 12345) % 1000000
  return math.floor(seed / 250000)
end

for i = 1, n do
  a[i] = letter()
  b[i] = letter()
end
for j = 1, n + 1 do above[j], row[j] = 0, 0 end
for i = 1, n do
  for j = 1, n do
    if a[i] == b[j] then
      row[j + 1] = above[j] + 1
    elseif above[j + 1] > row[j] then
      row[j + 1] = above[j + 1]
    else
      row[j + 1] = row[j]
    end
  end
  for j = 1, n + 1 do above[j] = row[j] end
end
print(row[n + 1])
