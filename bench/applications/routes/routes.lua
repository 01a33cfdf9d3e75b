-- Routes between towns: the shortest by Dijkstra's method with a binary heap, the fewest roads by breadth-first search.
local floor = math.floor

local seed = 42
local function random(n)
  seed = seed * 16807 % 2147483647
  return seed % n
end

local Heap = {}
Heap.__index = Heap

function Heap.new() return setmetatable({items = {}, size = 0}, Heap) end

function Heap:add(item)
  local items, i = self.items, self.size + 1
  items[i], self.size = item, i
  while i > 1 do
    local parent = floor(i / 2)
    if items[parent].cost <= items[i].cost then break end
    items[i], items[parent] = items[parent], items[i]
    i = parent
  end
end

function Heap:take()
  local items, size = self.items, self.size - 1
  local least, i = items[1], 1
  items[1] = items[size + 1]
  items[size + 1], self.size = nil, size
  while 2 * i <= size do
    local child = 2 * i
    if child < size and items[child + 1].cost < items[child].cost then child = child + 1 end
    if items[i].cost <= items[child].cost then break end
    items[i], items[child] = items[child], items[i]
    i = child
  end
  return least
end

local towns, roads = 5000, {}
for town = 1, towns do roads[town] = {} end

local function connect(a, b)
  local miles = 1 + random(99)
  table.insert(roads[a], {to = b, miles = miles})
  table.insert(roads[b], {to = a, miles = miles})
end

for town = 1, towns do
  connect(town, town % towns + 1)
  connect(town, 1 + random(towns))
end

local function filled(value)
  local list = {}
  for town = 1, towns do list[town] = value end
  return list
end

local function distancesFrom(start)
  local best, frontier = filled(1000000), Heap.new()
  best[start] = 0
  frontier:add({cost = 0, town = start})
  while frontier.size > 0 do
    local reached = frontier:take()
    if reached.cost <= best[reached.town] then
      for _, road in ipairs(roads[reached.town]) do
        local cost = reached.cost + road.miles
        if cost < best[road.to] then
          best[road.to] = cost
          frontier:add({cost = cost, town = road.to})
        end
      end
    end
  end
  return best
end

local function hopsFrom(start)
  local hops, queue, first, last = filled(-1), {start}, 1, 1
  hops[start] = 0
  while first <= last do
    local town = queue[first]
    first = first + 1
    for _, road in ipairs(roads[town]) do
      if hops[road.to] < 0 then
        hops[road.to] = hops[town] + 1
        last = last + 1
        queue[last] = road.to
      end
    end
  end
  return hops
end

local function sum(numbers)
  local total = 0
  for i = 1, #numbers do total = total + numbers[i] end
  return total
end

local rounds = 70
local allMiles, allHops = 0, 0
for _ = 1, rounds do
  local start = 1 + random(towns)
  allMiles = allMiles + sum(distancesFrom(start))
  allHops = allHops + sum(hopsFrom(start))
end
print("miles " .. allMiles)
print("hops " .. allHops)
