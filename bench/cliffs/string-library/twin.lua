-- The same in Lua.
local size = 3200

local letter = ("Seat SEAT is held for you until the doors open, so please come early."):rep(56, ";")
local characters = 0
for seat = 0, size - 1 do
  local sentences = {}
  for sentence in letter:gsub("SEAT", tostring(seat)):gmatch("[^;]+") do sentences[#sentences + 1] = sentence end
  characters = characters + #sentences + #sentences[#sentences]
end
print(characters)
