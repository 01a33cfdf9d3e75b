-- Pages in a small Markdown are turned into HTML, and put into a template.
local seed = 42
local function random(n)
  seed = seed * 16807 % 2147483647
  return seed % n
end

local phrases = {"the tide turns", "*slowly*", "at `dawn`", "salt & sand", "where x < y", "gulls _circle_ above", "a long shore", "and then"}
local prefixes = {"# ", "- ", "- ", "> ", "", "", ""}

local function makePage()
  local lines = {}
  for _ = 1, 60 do
    local line = prefixes[1 + random(7)]
    for _ = 0, random(6) do line = line .. phrases[1 + random(8)] .. " " end
    lines[#lines + 1] = line
    if random(4) == 0 then lines[#lines + 1] = "" end
  end
  return table.concat(lines, "\n")
end

local spanTags = {["*"] = "strong", ["_"] = "em", ["`"] = "code"}
local escapes = {["&"] = "&amp;", ["<"] = "&lt;"}

local function inline(text)
  local html, open = {}, false
  for i = 1, #text do
    local c = text:sub(i, i)
    local tag = spanTags[c]
    if tag then
      html[i] = (open and "</" or "<") .. tag .. ">"
      open = not open
    else
      html[i] = escapes[c] or c
    end
  end
  return table.concat(html)
end

local blockTags = {["# "] = "h1", ["- "] = "ul", ["> "] = "blockquote"}

local function blockOf(line)
  if line == "" then return "" end
  return blockTags[line:sub(1, 2)] or "p"
end

local function convert(page)
  local out, current = {}, ""
  local function enter(block)
    if block ~= current then
      if current ~= "" then out[#out + 1] = "</" .. current .. ">" end
      if block ~= "" then out[#out + 1] = "<" .. block .. ">" end
      current = block
    end
  end
  for line in (page .. "\n"):gmatch("([^\n]*)\n") do
    local block = blockOf(line)
    enter(block)
    if block == "p" then
      out[#out + 1] = inline(line)
    elseif block ~= "" then
      local content = inline(line:sub(3))
      out[#out + 1] = block == "ul" and "<li>" .. content .. "</li>" or content
    end
  end
  enter("")
  return table.concat(out, "\n")
end

local template = "<html><head><title>{title}</title></head><body><h1>{title}</h1>{body}</body></html>"

local rounds = 1000
local size, check = 0, 0
for round = 1, rounds do
  local html = template:gsub("{(%a+)}", {title = "Page " .. round, body = convert(makePage())})
  size = size + #html
  check = (check * 31 + html:byte(round % #html + 1)) % 1000003
end
print("size " .. size)
print("check " .. check)
