-- Quicksort of pseudo-random numbers: recursion and unpredictable branches.
local floor = math.floor

local function sort(a, low, high)
  if low >= high then return end
  local pivot = a[floor((low + high) / 2)]
  local i, j = low, high
  while i <= j do
    while a[i] < pivot do i = i + 1 end
    while a[j] > pivot do j = j - 1 end
    if i <= j then
      a[i], a[j] = a[j], a[i]
      i = i + 1
      j = j - 1
    end
  end
  sort(a, low, j)
  sort(a, i, high)
end

local n = 50000
local a = {}
local seed, check = 1, 0
for _ = 1, 40 do
  for i = 1, n do
    seed = (seed * 1101 + 12345) % 1000000
    a[i] = seed
  end
  sort(a, 1, n)
  for i = 1, n do check = (check * 31 + a[i]) % 1000003 end
end
print(check)
