-- Small functions made, composed and called through variables: closure creation and calls.
local function counter(step)
  local count = 0
  return function()
    count = count + step
    return count
  end
end

local function adder(n) return function(x) return x + n end end
local function scaler(n) return function(x) return x * n % 1000003 end end
local function compose(f, g) return function(x) return g(f(x)) end end

local check = 0
for round = 1, 200000 do
  local tick = counter(round % 7)
  local mix = compose(adder(round), scaler(round % 100 + 2))
  for _ = 1, 20 do check = mix(check + tick()) end
end
print(check)
