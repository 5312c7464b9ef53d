-- Copies standard input to standard output in ROT13, character by character within each line.

local byte, char, concat = string.byte, string.char, table.concat

local function rotate(c, first)
  if c >= first and c <= first + 25 then
    if c < first + 13 then return c + 13 else return c - 13 end
  end
  return c
end

for line in io.lines() do
  local out = {}
  for i = 1, #line do out[i] = char(rotate(rotate(byte(line, i), 97), 65)) end
  io.write(concat(out), "\n")
end
