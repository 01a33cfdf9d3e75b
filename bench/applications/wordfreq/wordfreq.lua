-- Word frequencies: chapters are split into words, which are tidied, counted and ranked in a report.
local seed = 42
local function random(n)
  seed = seed * 16807 % 2147483647
  return seed % n
end

local syllables = {"ka", "lo", "mi", "ren", "tu", "sha", "vor", "ne", "pi", "dal", "o", "wen"}

local function makeWord()
  local word = ""
  for _ = 0, random(4) do word = word .. syllables[1 + random(12)] end
  return word
end

local vocabulary = {}
for i = 1, 3000 do vocabulary[i] = makeWord() end

local function capitalise(word) return word:sub(1, 1):upper() .. word:sub(2) end

local function makeSentence()
  local words = {}
  for i = 1, 4 + random(10) do words[i] = vocabulary[1 + random(1 + random(3000))] end
  words[1] = capitalise(words[1])
  return table.concat(words, " ") .. "."
end

local function makeChapter()
  local sentences = {}
  for i = 1, 100 do sentences[i] = makeSentence() end
  return table.concat(sentences, " ")
end

local function tidy(word)
  if word:sub(-1) == "." then word = word:sub(1, -2) end
  return word:byte(1) < 97 and word:lower() or word
end

local Tally = {}
Tally.__index = Tally

function Tally.new() return setmetatable({byWord = {}, entries = {}}, Tally) end

function Tally:add(word)
  local entry = self.byWord[word]
  if not entry then
    entry = {word = word, count = 0, order = #self.entries}
    self.byWord[word] = entry
    self.entries[#self.entries + 1] = entry
  end
  entry.count = entry.count + 1
end

function Tally:ranked()
  table.sort(self.entries, function(a, b)
    if a.count ~= b.count then return a.count > b.count end
    return a.order < b.order
  end)
  return self.entries
end

local rounds = 1000
local tally = Tally.new()
for _ = 1, rounds do
  for word in makeChapter():gmatch("[^ ]+") do tally:add(tidy(word)) end
end

local ranked, long = tally:ranked(), 0
for _, entry in ipairs(ranked) do
  if #entry.word > 8 then long = long + 1 end
end
print("distinct " .. #ranked)
print("long " .. long)
for i = 1, 10 do print(("%-14s%d"):format(ranked[i].word, ranked[i].count)) end
