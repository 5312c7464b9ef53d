-- Writes N chapters of made-up words, and ranks each one's words by count and then by spelling.

local seed = 42
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit
end

local checksum = 0
local function mix(value)
  checksum = (checksum * 31 + value) % 1000000007
end

local WORDS = 3000
local syllables = {}
for syllable in ("ba ker cro is sant rye do ugh o ven flo ur sa lt ye ast"):gmatch("%S+") do
  syllables[#syllables + 1] = syllable
end

local function write_chapter()
  local pieces = {}
  for _ = 1, WORDS do
    for _ = 0, random(3) do pieces[#pieces + 1] = syllables[random(16) + 1] end
    pieces[#pieces + 1] = random(9) == 0 and ", " or " "
  end
  return table.concat(pieces)
end

local function count_words(text)
  local counts = {}
  for word in text:gmatch("[a-z]+") do counts[word] = (counts[word] or 0) + 1 end
  return counts
end

local function ranks_before(a, b)
  if a.count ~= b.count then return a.count > b.count end
  return a.word < b.word
end

local function mix_ranking(counts)
  local entries = {}
  for word, count in pairs(counts) do entries[#entries + 1] = { word = word, count = count } end
  table.sort(entries, ranks_before)
  for _, entry in ipairs(entries) do mix(#entry.word * entry.count + entry.word:byte(1)) end
end

for _ = 1, io.read("*n") do mix_ranking(count_words(write_chapter())) end
print(string.format("%d", checksum))
