-- Runs N searches for the shortest routes between 5,000 towns, in maps that are keyed by postcode.

local seed = 42
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit
end

local checksum = 0
local function mix(value)
  checksum = (checksum * 31 + value) % 1000000007
end

local TOWNS, ROADS = 5000, 4
-- A heap item is a distance times this, plus a postcode.
local POSTCODES = 1000003
local floor = math.floor

local function postcode(town)
  return town * 7919 % POSTCODES
end

-- Maps each town to a list of its neighbours, each followed by the road's length.
local function build_roads()
  local roads = {}
  for town = 0, TOWNS - 1 do
    local exits = {}
    for _ = 1, ROADS do
      exits[#exits + 1] = postcode(random(TOWNS))
      exits[#exits + 1] = random(100) + 1
    end
    roads[postcode(town)] = exits
  end
  return roads
end

local function heap_push(heap, item)
  local at = #heap + 1
  while at > 1 do
    local parent = floor(at / 2)
    if heap[parent] <= item then break end
    heap[at] = heap[parent]
    at = parent
  end
  heap[at] = item
end

local function heap_pop(heap)
  local size = #heap - 1
  local top, item = heap[1], heap[size + 1]
  heap[size + 1] = nil
  if size == 0 then return top end
  local at = 1
  while at * 2 <= size do
    local child = at * 2
    if child < size and heap[child + 1] < heap[child] then child = child + 1 end
    if item <= heap[child] then break end
    heap[at] = heap[child]
    at = child
  end
  heap[at] = item
  return top
end

-- Dijkstra's algorithm. The frontier has the best distance so far to each town that is not settled.
local function search(roads, start)
  local frontier, settled, heap, total = { [start] = 0 }, {}, { start }, 0
  while heap[1] do
    local town = heap_pop(heap) % POSTCODES
    local distance = frontier[town]
    if distance then
      frontier[town] = nil
      settled[town] = distance
      total = total + distance
      local exits = roads[town]
      for i = 1, #exits, 2 do
        local next = exits[i]
        if not settled[next] then
          local further, known = distance + exits[i + 1], frontier[next]
          if not known or further < known then
            frontier[next] = further
            heap_push(heap, further * POSTCODES + next)
          end
        end
      end
    end
  end
  mix(total)
end

local roads = build_roads()
for _ = 1, io.read("*n") do search(roads, postcode(random(TOWNS))) end
print(string.format("%d", checksum))
