-- Collatz sequences, given up where they would outgrow 31 bits: remainders and early exits.
local function steps(n)
  local count = 0
  while n ~= 1 do
    if n % 2 == 0 then
      n = n / 2
    else
      if n > 700000000 then return 0 end
      n = 3 * n + 1
    end
    count = count + 1
  end
  return count
end

local total, longest, best = 0, 0, 0
for start = 1, 600000 do
  local count = steps(start)
  total = total + count
  if count > longest then
    longest = count
    best = start
  end
end
print(total)
print(best)
print(longest)
