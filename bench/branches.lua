-- Adds up the Collatz step counts of 1 to N, and the peaks: short branches that no processor can predict.

local n, total = io.read("*n"), 0
for start = 1, n do
  local value, peak = start, start
  while value ~= 1 do
    if value % 2 == 0 then value = value / 2 else value = value * 3 + 1 end
    if value > peak then peak = value end
    total = total + 1
  end
  total = total + peak
end
print(string.format("%.0f", total))
