-- Reports built from words and numbers, then read back: string building.
local words = {"alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta"}

local function report(round)
  local lines = {}
  for i = 0, 1999 do
    lines[i + 1] = words[(i + round) % 7 + 1] .. " " .. i * round .. ";"
  end
  return table.concat(lines)
end

local size, check = 0, 0
for round = 1, 600 do
  local text = report(round)
  size = size + #text
  for i = 1, #text, 5 do check = (check * 31 + text:byte(i)) % 1000003 end
end
print(size)
print(check)
