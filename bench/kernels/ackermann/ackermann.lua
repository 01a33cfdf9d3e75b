-- Ackermann's function: recursion some thousands of calls deep.
local function ackermann(m, n)
  if m == 0 then return n + 1 end
  if n == 0 then return ackermann(m - 1, 1) end
  return ackermann(m - 1, ackermann(m, n - 1))
end

local total = 0
for n = 0, 649 do total = total + ackermann(2, n) end
print(total)
print(ackermann(3, 9))
