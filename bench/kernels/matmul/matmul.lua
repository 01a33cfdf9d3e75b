-- Repeated multiplication of matrices held as arrays of rows: nested loops.
local function matrix(n)
  local m = {}
  for i = 1, n do
    local row = {}
    for j = 1, n do row[j] = 0 end
    m[i] = row
  end
  return m
end

local function multiply(a, b, product, n)
  for i = 1, n do
    for j = 1, n do
      local sum = 0
      for k = 1, n do sum = sum + a[i][k] * b[k][j] end
      product[i][j] = sum % 1009
    end
  end
end

local n = 150
local a, b, c = matrix(n), matrix(n), matrix(n)
for i = 0, n - 1 do
  for j = 0, n - 1 do
    a[i + 1][j + 1] = (i * j + i + 1) % 1009
    b[i + 1][j + 1] = (i * i + 7 * j + i * j * j) % 1009
  end
end
for _ = 1, 40 do
  multiply(a, b, c, n)
  multiply(c, b, a, n)
end
local check = 0
for i = 1, n do
  for j = 1, n do check = (check * 31 + a[i][j]) % 1000003 end
end
print(check)
