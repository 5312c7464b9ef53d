-- Adds up the N values that a coroutine yields.

local n, total = io.read("*n"), 0
local numbers = coroutine.wrap(function()
  for value = 1, n do coroutine.yield(value) end
end)
for value in numbers do total = total + value end
print(string.format("%d", total))
