-- A ray tracer with vector objects: spheres over a chequered floor, with shadows and reflections.
local floor, sqrt = math.floor, math.sqrt

local function Vector(x, y, z) return {x = x, y = y, z = z} end
local function add(a, b) return Vector(a.x + b.x, a.y + b.y, a.z + b.z) end
local function subtract(a, b) return Vector(a.x - b.x, a.y - b.y, a.z - b.z) end
local function scale(a, k) return Vector(a.x * k, a.y * k, a.z * k) end
local function dot(a, b) return a.x * b.x + a.y * b.y + a.z * b.z end
local function unit(a) return scale(a, 1 / sqrt(dot(a, a))) end

local Sphere = {}
Sphere.__index = Sphere

function Sphere.new(centre, radius, colour, shine)
  return setmetatable({centre = centre, radius = radius, colour = colour, shine = shine}, Sphere)
end

function Sphere:distance(origin, direction)
  local offset = subtract(self.centre, origin)
  local along = dot(offset, direction)
  local square = self.radius * self.radius - dot(offset, offset) + along * along
  return square <= 0 and -1 or along - sqrt(square)
end

function Sphere:normal(point) return unit(subtract(point, self.centre)) end
function Sphere:colourAt() return self.colour end

local Floor = {}
Floor.__index = Floor

function Floor.new(level, shine) return setmetatable({level = level, shine = shine}, Floor) end
function Floor:distance(origin, direction) return direction.y < 0 and (self.level - origin.y) / direction.y or -1 end
function Floor:normal() return Vector(0, 1, 0) end

function Floor:colourAt(point)
  return (floor(point.x) + floor(point.z)) % 2 == 0 and Vector(0.9, 0.9, 0.9) or Vector(0.2, 0.2, 0.3)
end

local scene = {Floor.new(-1.03, 0.2)}
for i = 0, 4 do
  scene[#scene + 1] = Sphere.new(Vector(i * 1.7 - 3.4, 0, 5 + i % 2 * 2), 0.9, Vector(i / 5, 0.6, 1 - i / 5), 0.4)
end
local sun = unit(Vector(-2, 4, -3))

local function nearest(origin, direction)
  local hit, least
  for i = 1, #scene do
    local distance = scene[i]:distance(origin, direction)
    if distance > 0.001 and (not hit or distance < least) then hit, least = scene[i], distance end
  end
  return hit, least
end

local function trace(origin, direction, depth)
  local shape, distance = nearest(origin, direction)
  if not shape then return Vector(0.41, 0.61, 0.91) end
  local point = add(origin, scale(direction, distance))
  local normal = shape:normal(point)
  local facing = dot(normal, sun)
  local light = facing > 0 and not nearest(point, sun) and 0.13 + facing * 0.8 or 0.13
  local colour = scale(shape:colourAt(point), light)
  if depth == 0 then return colour end
  local bounce = subtract(direction, scale(normal, 2 * dot(direction, normal)))
  return add(colour, scale(trace(point, bounce, depth - 1), shape.shine))
end

local size = 560
local eye, total = Vector(0.0137, 0.3, 0.0071), Vector(0, 0, 0)
for y = 0, size - 1 do
  for x = 0, size - 1 do
    local direction = unit(Vector((x + 0.5) / size - 0.5, 0.5 - (y + 0.5) / size, 0.7))
    total = add(total, trace(eye, direction, 3))
  end
end
print("red " .. floor(total.x))
print("green " .. floor(total.y))
print("blue " .. floor(total.z))
