-- The ways to place twelve queens, by backtracking: recursion around a loop with early exits.
local function safe(queens, row, column)
  for r = 1, row - 1 do
    local c = queens[r]
    if c == column or c - column == row - r or column - c == row - r then return false end
  end
  return true
end

local function place(queens, row, n)
  if row > n then return 1 end
  local ways = 0
  for column = 1, n do
    if safe(queens, row, column) then
      queens[row] = column
      ways = ways + place(queens, row + 1, n)
    end
  end
  return ways
end

print(place({}, 1, 12))
