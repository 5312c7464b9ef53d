-- Writes N nested documents as JSON, and weighs each by a parser that reads a generator of tokens.

local seed = 42
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit
end

local checksum = 0
local function mix(value)
  checksum = (checksum * 31 + value) % 1000000007
end

local DEPTH = 4
local weights = { field1 = 2, field4 = 3, field11 = 5 }
local format, yield = string.format, coroutine.yield
-- A token is one of these kinds, with its value, or a punctuation mark.
local NUMBER, STRING = ('0"'):byte(1, 2)
local NINE, SPACE, COMMA, BRACE = ("9 ,{"):byte(1, 4)

local function write_value(pieces, depth)
  local is_first_kind = random(2) == 0
  if depth == 0 then
    pieces[#pieces + 1] = is_first_kind and format("%d", random(100000))
      or format('"item-%x"', random(4096))
    return
  end
  pieces[#pieces + 1] = is_first_kind and "{" or "["
  for i = 0, random(5) do
    if i > 0 then pieces[#pieces + 1] = ", " end
    if is_first_kind then pieces[#pieces + 1] = format('"field%d": ', random(12)) end
    write_value(pieces, depth - 1)
  end
  pieces[#pieces + 1] = is_first_kind and "}" or "]"
end

local function scan(text)
  return coroutine.wrap(function()
    local i = 1
    while i <= #text do
      local start, c = i, text:byte(i)
      i = i + 1
      if c == STRING then
        i = text:find('"', i, true) + 1
        yield(STRING, text:sub(start + 1, i - 2))
      elseif c >= NUMBER and c <= NINE then
        i = text:find("%D", i)
        yield(NUMBER, tonumber(text:sub(start, i - 1)))
      elseif c ~= SPACE then
        yield(c)
      end
    end
  end)
end

-- A number weighs itself, a string its length, and a field a multiple of its value.
local function weigh_value(tokens)
  local kind, value = tokens()
  if kind == NUMBER then return value end
  if kind == STRING then return #value end
  local total = 0
  repeat
    local factor = 1
    if kind == BRACE then
      local _, name = tokens()
      factor = weights[name] or 1
      tokens()
    end
    total = total + factor * weigh_value(tokens)
  until tokens() ~= COMMA
  return total
end

for _ = 1, io.read("*n") do
  local pieces = {}
  write_value(pieces, DEPTH)
  mix(weigh_value(scan(table.concat(pieces))))
end
print(string.format("%d", checksum))
