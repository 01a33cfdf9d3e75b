-- A discrete-event simulation of a shop: customers join the shortest queue, and events are closures.
local seed = 42
local function random(n)
  seed = seed * 16807 % 2147483647
  return seed % n
end

-- The agenda keeps its events with the soonest last.
local Agenda = {}
Agenda.__index = Agenda

function Agenda:after(delay, action)
  local events, event = self.events, {time = self.now + delay, action = action}
  local i = #events
  while i > 0 and events[i].time <= event.time do
    events[i + 1] = events[i]
    i = i - 1
  end
  events[i + 1] = event
end

function Agenda:run()
  while #self.events > 0 do
    local event = table.remove(self.events)
    self.now = event.time
    event.action()
  end
end

local agenda = setmetatable({now = 0, events = {}}, Agenda)

local Customer = {}
Customer.__index = Customer

function Customer.new(items) return setmetatable({arrived = agenda.now, items = items}, Customer) end
function Customer:waited() return agenda.now - self.arrived end

local Till = {}
Till.__index = Till

function Till.new(pace) return setmetatable({pace = pace, queue = {}, served = 0, waiting = 0}, Till) end

function Till:serve()
  local customer = self.queue[1]
  self.waiting = self.waiting + customer:waited()
  agenda:after(20 + customer.items * self.pace, function()
    table.remove(self.queue, 1)
    self.served = self.served + 1
    if #self.queue > 0 then self:serve() end
  end)
end

function Till:admit(customer)
  self.queue[#self.queue + 1] = customer
  if #self.queue == 1 then self:serve() end
end

local tills, lost = {}, 0
for i, pace in ipairs({2, 2, 3, 3, 4, 5}) do tills[i] = Till.new(pace) end

local function shortest()
  local best = tills[1]
  for i = 2, #tills do
    if #tills[i].queue < #best.queue then best = tills[i] end
  end
  return best
end

local function arrive(remaining)
  local customer, till = Customer.new(1 + random(30)), shortest()
  if #till.queue < 5 then till:admit(customer) else lost = lost + 1 end
  if remaining > 1 then agenda:after(random(23), function() arrive(remaining - 1) end) end
end

local rounds = 250000
arrive(rounds)
agenda:run()
print("closed at " .. agenda.now .. ", lost " .. lost)
for _, till in ipairs(tills) do print("served " .. till.served .. ", waiting " .. till.waiting) end
