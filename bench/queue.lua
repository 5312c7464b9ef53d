-- Floods an N by N maze from its middle, 20 times, with a queue; adds up the distances.

local ROUNDS, WALL = 20, -1
local n = io.read("*n")
local side, cells, queue = n + 2, {}, {}

local function build(seed)
  for at = 1, side * side do cells[at] = WALL end
  for y = 1, n do
    for x = 1, n do
      seed = (seed * 69069 + 12345) % 2147483648
      if seed >= 268435456 then cells[y * side + x + 1] = 0 end
    end
  end
end

local function flood()
  local half = math.floor(side / 2)
  local head, tail, total, start = 1, 1, 0, half * side + half + 1
  cells[start] = 1
  queue[1] = start
  while head <= tail do
    local at = queue[head]
    head = head + 1
    local distance = cells[at]
    total = total + distance
    distance = distance + 1
    if cells[at - 1] == 0 then cells[at - 1] = distance; tail = tail + 1; queue[tail] = at - 1 end
    if cells[at + 1] == 0 then cells[at + 1] = distance; tail = tail + 1; queue[tail] = at + 1 end
    if cells[at - side] == 0 then cells[at - side] = distance; tail = tail + 1; queue[tail] = at - side end
    if cells[at + side] == 0 then cells[at + side] = distance; tail = tail + 1; queue[tail] = at + side end
  end
  return total
end

local total = 0
for round = 0, ROUNDS - 1 do
  build(round)
  total = total + flood()
end
print(string.format("%d", total))
