-- The sieve of Eratosthenes, to a different limit each round: strided stores.
local function count_primes(composite, limit)
  for i = 1, limit do composite[i] = 0 end
  local count = 0
  for i = 2, limit - 1 do
    if composite[i] == 0 then
      count = count + 1
      for j = i + i, limit - 1, i do composite[j] = 1 end
    end
  end
  return count
end

local composite = {}
local total = 0
for round = 0, 1599 do total = total + count_primes(composite, 50000 - round) end
print(total)
