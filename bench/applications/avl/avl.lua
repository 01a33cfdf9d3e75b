-- A stock list in a persistent AVL tree: insertions, removals, look-ups and sums over ranges.
local max = math.max

local seed = 42
local function random(n)
  seed = seed * 16807 % 2147483647
  return seed % n
end

local function height(tree) return tree and tree.height or 0 end

local function Node(key, value, left, right)
  return {key = key, value = value, left = left, right = right, height = 1 + max(height(left), height(right))}
end

local function rebuild(node, left, right) return Node(node.key, node.value, left, right) end

local function balance(node, left, right)
  if height(left) > height(right) + 1 then
    local inner = left.right
    if height(left.left) >= height(inner) then return rebuild(left, left.left, rebuild(node, inner, right)) end
    return rebuild(inner, rebuild(left, left.left, inner.left), rebuild(node, inner.right, right))
  elseif height(right) > height(left) + 1 then
    local inner = right.left
    if height(right.right) >= height(inner) then return rebuild(right, rebuild(node, left, inner), right.right) end
    return rebuild(inner, rebuild(node, left, inner.left), rebuild(right, inner.right, right.right))
  end
  return rebuild(node, left, right)
end

local function insert(tree, key, value)
  if not tree then return Node(key, value) end
  if key < tree.key then return balance(tree, insert(tree.left, key, value), tree.right) end
  if key > tree.key then return balance(tree, tree.left, insert(tree.right, key, value)) end
  return Node(key, value, tree.left, tree.right)
end

local function remove(tree, key)
  if not tree then return nil end
  if key < tree.key then return balance(tree, remove(tree.left, key), tree.right) end
  if key > tree.key then return balance(tree, tree.left, remove(tree.right, key)) end
  if not tree.right then return tree.left end
  local least = tree.right
  while least.left do least = least.left end
  return balance(least, tree.left, remove(tree.right, least.key))
end

local function find(tree, key)
  while tree and tree.key ~= key do
    if key < tree.key then tree = tree.left else tree = tree.right end
  end
  return tree and tree.value or 0
end

local function sumBetween(tree, low, high)
  if not tree then return 0 end
  if tree.key < low then return sumBetween(tree.right, low, high) end
  if tree.key > high then return sumBetween(tree.left, low, high) end
  return sumBetween(tree.left, low, high) + tree.value + sumBetween(tree.right, low, high)
end

local rounds = 60000
local stock, check = nil, 0
for _ = 1, rounds do
  local key = random(50000)
  local action = random(10)
  if action < 5 then stock = insert(stock, key, find(stock, key) + 1 + random(20))
  elseif action < 7 then stock = remove(stock, key)
  elseif action < 9 then check = check + find(stock, key)
  else check = check + sumBetween(stock, key, key + 100) end
end
print("height " .. height(stock))
print("stock " .. sumBetween(stock, 0, 50000))
print("check " .. check)
