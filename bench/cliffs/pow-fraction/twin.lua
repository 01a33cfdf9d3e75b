-- The same in Lua.
local size = 4500000

local energy = 0
for animal = 0, size - 1 do
  local mass = 1.37 + animal % 900
  energy = energy + math.floor(70 * mass ^ 0.73)
end
print(energy)
