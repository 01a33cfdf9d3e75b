-- Orders written as JSON and read back, by a writer and a reader of the program's own.
local byte, sub, concat = string.byte, string.sub, table.concat

local seed = 42
local function random(n)
  seed = seed * 16807 % 2147483647
  return seed % n
end

local products = {"lamp", "kettle", "garden chair", "notebook", "café table", "umbrella"}

local function makeOrder(id)
  local lines = {}
  for i = 1, 1 + random(4) do
    local product = products[1 + random(6)]
    local count = 1 + random(9)
    lines[i] = {product = product, count = count, price = random(5000)}
  end
  local customer = {name = "customer " .. random(1000), country = "NZ"}
  return {id = id, customer = customer, paid = random(3) > 0, lines = lines}
end

local function write(value)
  local kind = type(value)
  if kind == "string" then return '"' .. value .. '"' end
  if kind ~= "table" then return tostring(value) end
  local parts = {}
  if value[1] ~= nil then
    for i = 1, #value do parts[i] = write(value[i]) end
    return "[" .. concat(parts, ",") .. "]"
  end
  for key, member in pairs(value) do parts[#parts + 1] = '"' .. key .. '":' .. write(member) end
  return "{" .. concat(parts, ",") .. "}"
end

-- Each reader gives a value and the position after it.
local QUOTE, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT, T, F = byte('"[]{}tf', 1, -1)
local readValue

local function readString(text, at)
  local stop = at + 1
  while byte(text, stop) ~= QUOTE do stop = stop + 1 end
  return sub(text, at + 1, stop - 1), stop + 1
end

local function readNumber(text, at)
  local n, code = 0, byte(text, at)
  while code >= 48 and code <= 57 do
    n, at = n * 10 + code - 48, at + 1
    code = byte(text, at)
  end
  return n, at
end

local function readArray(text, at)
  local items = {}
  while byte(text, at) ~= CLOSE_ARRAY do
    items[#items + 1], at = readValue(text, at + 1)
  end
  return items, at + 1
end

local function readObject(text, at)
  local object = {}
  while byte(text, at) ~= CLOSE_OBJECT do
    local key, colon = readString(text, at + 1)
    object[key], at = readValue(text, colon + 1)
  end
  return object, at + 1
end

function readValue(text, at)
  local code = byte(text, at)
  if code == OPEN_OBJECT then return readObject(text, at)
  elseif code == OPEN_ARRAY then return readArray(text, at)
  elseif code == QUOTE then return readString(text, at)
  elseif code == T then return true, at + 4
  elseif code == F then return false, at + 5
  else return readNumber(text, at) end
end

local rounds = 600
local paid, takings = 0, 0
for _ = 1, rounds do
  local orders = {}
  for id = 1, 50 do orders[id] = makeOrder(id) end
  for _, order in ipairs((readValue(write(orders), 1))) do
    if order.paid then
      paid = paid + 1
      for _, line in ipairs(order.lines) do
        if line.product ~= "lamp" then takings = takings + line.count * line.price end
      end
    end
  end
end
print("paid " .. paid)
print("takings " .. takings)
