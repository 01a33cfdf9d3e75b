-- A small language: a tokeniser, a recursive-descent parser and a tree-walking interpreter.
local function isDigit(code) return code >= 48 and code <= 57 end
local function isLetter(code) return code >= 97 and code <= 122 end

local function span(source, start, accepts)
  local at = start
  while at <= #source and accepts(source:byte(at)) do at = at + 1 end
  return source:sub(start, at - 1), at
end

local function tokenise(source)
  local tokens, at = {}, 1
  while at <= #source do
    local code, text = source:byte(at), nil
    if isDigit(code) then
      text, at = span(source, at, isDigit)
      tokens[#tokens + 1] = {kind = "number", text = text}
    elseif isLetter(code) then
      text, at = span(source, at, isLetter)
      tokens[#tokens + 1] = {kind = "name", text = text}
    else
      if code ~= 32 then tokens[#tokens + 1] = {kind = "symbol", text = source:sub(at, at)} end
      at = at + 1
    end
  end
  tokens[#tokens + 1] = {kind = "end", text = "}"}
  return tokens
end

local precedence = {["<"] = 1, [">"] = 1, ["+"] = 2, ["-"] = 2, ["*"] = 3, ["/"] = 3, ["%"] = 3}

local Parser = {}
Parser.__index = Parser

function Parser.new(tokens) return setmetatable({tokens = tokens, at = 1, slots = {}, count = 0}, Parser) end
function Parser:peek() return self.tokens[self.at].text end

function Parser:next()
  self.at = self.at + 1
  return self.tokens[self.at - 1]
end

function Parser:slot(name)
  if not self.slots[name] then
    self.count = self.count + 1
    self.slots[name] = self.count
  end
  return self.slots[name]
end

function Parser:operand()
  local token = self:next()
  if token.kind == "number" then return {kind = "number", value = tonumber(token.text)} end
  if token.kind == "name" then return {kind = "variable", slot = self:slot(token.text)} end
  local inner = self:expression(1)
  self:next()
  return inner
end

function Parser:expression(level)
  local left = self:operand()
  while (precedence[self:peek()] or 0) >= level do
    local operator = self:next().text
    left = {kind = "binary", operator = operator, left = left, right = self:expression(precedence[operator] + 1)}
  end
  return left
end

function Parser:statement()
  local word = self:next().text
  if word == "while" or word == "if" then
    local test = self:expression(1)
    self:next()
    return {kind = word, test = test, body = self:block()}
  end
  local target = self:slot(word)
  self:next()
  local value = self:expression(1)
  self:next()
  return {kind = "assign", slot = target, value = value}
end

function Parser:block()
  local statements = {}
  while self:peek() ~= "}" do statements[#statements + 1] = self:statement() end
  self:next()
  return statements
end

local function evaluate(node, values)
  if node.kind == "number" then return node.value end
  if node.kind == "variable" then return values[node.slot] end
  local op, a, b = node.operator, evaluate(node.left, values), evaluate(node.right, values)
  if op == "+" then return a + b
  elseif op == "-" then return a - b
  elseif op == "*" then return a * b
  elseif op == "/" then return math.floor(a / b)
  elseif op == "%" then return a % b
  elseif op == "<" then return a < b and 1 or 0
  else return a > b and 1 or 0 end
end

local function execute(statements, values)
  for i = 1, #statements do
    local node = statements[i]
    if node.kind == "assign" then
      values[node.slot] = evaluate(node.value, values)
    elseif node.kind == "if" then
      if evaluate(node.test, values) ~= 0 then execute(node.body, values) end
    else
      while evaluate(node.test, values) ~= 0 do execute(node.body, values) end
    end
  end
end

local function script(round)
  local parts = {"total = 0; "}
  for i = 1, 20 do
    parts[#parts + 1] = "n = " .. round * 20 + i .. "; while n > 1 { odd = n % 2; if odd { n = 3 * n + 1; } "
      .. "if odd < 1 { n = n / 2; } total = (total * 7 + n - 1) % 100003; } "
  end
  return table.concat(parts)
end

local rounds = 300
local tokenCount, check = 0, 0
for round = 1, rounds do
  local tokens, values = tokenise(script(round)), {0, 0, 0}
  execute(Parser.new(tokens):block(), values)
  tokenCount = tokenCount + #tokens
  check = check + values[1]
end
print("tokens " .. tokenCount)
print("check " .. check)
