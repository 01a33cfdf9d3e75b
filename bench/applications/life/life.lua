-- Conway's life on a torus of nested lists, with a census and a picture of one corner.
local seed = 42
local function random(n)
  seed = seed * 16807 % 2147483647
  return seed % n
end

local width, height = 96, 64

local function makeGrid(cellAt)
  local grid = {}
  for y = 1, height do
    local row = {}
    for x = 1, width do row[x] = cellAt(x, y) end
    grid[y] = row
  end
  return grid
end

local function neighbours(grid, x, y)
  local count = 0
  for dy = -1, 1 do
    local row = grid[(y + dy - 1) % height + 1]
    count = count + row[(x - 2) % width + 1] + row[x] + row[x % width + 1]
  end
  return count - grid[y][x]
end

local function step(grid)
  return makeGrid(function(x, y)
    local count = neighbours(grid, x, y)
    return (count == 3 or count == 2 and grid[y][x] == 1) and 1 or 0
  end)
end

local function population(grid)
  local total = 0
  for _, row in ipairs(grid) do
    for x = 1, #row do total = total + row[x] end
  end
  return total
end

local function addGlider(grid)
  local left = 1 + random(width - 2)
  local top = 1 + random(height - 2)
  for _, cell in ipairs({{1, 0}, {2, 1}, {0, 2}, {1, 2}, {2, 2}}) do
    grid[top + cell[2]][left + cell[1]] = 1
  end
end

local function draw(grid)
  for y = 1, 8 do
    local line = {}
    for x = 1, 48 do line[x] = grid[y][x] == 1 and "o" or "." end
    print(table.concat(line))
  end
end

local rounds = 1000
local world = makeGrid(function() return random(3) == 0 and 1 or 0 end)
local census = 0
for generation = 1, rounds do
  world = step(world)
  if generation % 10 == 0 then addGlider(world) end
  census = census + population(world)
end
print("census " .. census)
draw(world)
