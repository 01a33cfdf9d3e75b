-- Huffman coding: each message gets a tree of its own, and is encoded as a string of bits and decoded.
local seed = 42
local function random(n)
  seed = seed * 16807 % 2147483647
  return seed % n
end

local alphabet = " etaoinshrdlcumwfgypbvkjxqz.,"

local function makeMessage(size)
  local text = {}
  for i = 1, size do
    local at = 1 + random(1 + random(#alphabet))
    text[i] = alphabet:sub(at, at)
  end
  return table.concat(text)
end

local function leavesOf(text)
  local counts, leaves = {}, {}
  for i = 1, #text do
    local c = text:sub(i, i)
    counts[c] = (counts[c] or 0) + 1
  end
  for c in alphabet:gmatch(".") do
    if counts[c] then leaves[#leaves + 1] = {weight = counts[c], order = #leaves, symbol = c} end
  end
  return leaves
end

local function lighter(a, b)
  if a.weight ~= b.weight then return a.weight < b.weight end
  return a.order < b.order
end

local function buildTree(nodes)
  local order = #nodes
  while #nodes > 1 do
    table.sort(nodes, lighter)
    local zero = table.remove(nodes, 1)
    local one = table.remove(nodes, 1)
    nodes[#nodes + 1] = {weight = zero.weight + one.weight, order = order, zero = zero, one = one}
    order = order + 1
  end
  return nodes[1]
end

local function assignCodes(node, prefix, codes)
  if node.symbol then
    codes[node.symbol] = prefix
  else
    assignCodes(node.zero, prefix .. "0", codes)
    assignCodes(node.one, prefix .. "1", codes)
  end
  return codes
end

local function encode(text, codes)
  local parts = {}
  for i = 1, #text do parts[i] = codes[text:sub(i, i)] end
  return table.concat(parts)
end

local function decode(bits, tree)
  local text, n, node = {}, 0, tree
  for i = 1, #bits do
    node = bits:byte(i) == 48 and node.zero or node.one
    if node.symbol then
      n = n + 1
      text[n], node = node.symbol, tree
    end
  end
  return table.concat(text)
end

local rounds = 500
local size, intact = 0, 0
for _ = 1, rounds do
  local message = makeMessage(4000)
  local tree = buildTree(leavesOf(message))
  local bits = encode(message, assignCodes(tree, "", {}))
  size = size + #bits
  if decode(bits, tree) == message then intact = intact + 1 end
end
print("bits " .. size)
print("intact " .. intact)
