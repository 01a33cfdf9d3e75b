-- Binary trees, many short-lived beside one that stays: allocation and collection.
local function build(depth)
  if depth == 0 then return {} end
  return {build(depth - 1), build(depth - 1)}
end

local function count(tree)
  if #tree == 0 then return 1 end
  return 1 + count(tree[1]) + count(tree[2])
end

local deepest = 15
print(count(build(deepest + 1)))
local kept = build(deepest)
local trees = 32768
for depth = 4, deepest, 4 do
  local total = 0
  for _ = 1, trees do total = total + count(build(depth)) end
  print(total)
  trees = math.floor(trees / 16)
end
print(count(kept))
