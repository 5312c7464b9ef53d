-- Runs N ticks of a world of hives, bees and sparks, each a small record with its own behaviour.

local seed = 42
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit
end

local checksum = 0
local function mix(value)
  checksum = (checksum * 31 + value) % 1000000007
end

local HIVES, SIDE = 40, 1024

-- An entity's behaviour may add entities to the world, and says if it lives on.
local function emit(parent, world, behaviour, energy)
  local dx = random(7) - 3
  local dy = random(7) - 3
  world[#world + 1] =
    { behaviour = behaviour, x = parent.x, y = parent.y, dx = dx, dy = dy, energy = energy }
end

local function spark(self)
  self.y = (self.y + self.dy) % SIDE
  self.energy = self.energy - 1
  return self.energy > 0
end

-- Flies to and fro, and gives off sparks.
local function worker(self, world)
  self.x = (self.x + self.dx) % SIDE
  self.energy = self.energy - 1
  if self.energy % 4 == 0 then
    self.dx = -self.dx
    emit(self, world, spark, 6)
  end
  return self.energy > 0
end

-- Flies straight, and then settles down to work.
local function scout(self)
  self.x = (self.x + self.dx) % SIDE
  self.y = (self.y + self.dy) % SIDE
  self.energy = self.energy - 1
  if self.energy == 0 then self.behaviour, self.energy = worker, 40 end
  return true
end

local function hive(self, world)
  if random(4) == 0 then emit(self, world, scout, 60) end
  return true
end

local function tick(world)
  local next, sum = {}, 0
  for i = 1, #world do
    local entity = world[i]
    if entity:behaviour(next) then
      next[#next + 1] = entity
      sum = sum + entity.x + entity.y
    end
  end
  mix(sum)
  return next
end

local world = {}
for i = 1, HIVES do
  local x = random(SIDE)
  world[i] = { behaviour = hive, x = x, y = random(SIDE), dx = 0, dy = 0, energy = 0 }
end
for _ = 1, io.read("*n") do world = tick(world) end
print(string.format("%d", checksum))
