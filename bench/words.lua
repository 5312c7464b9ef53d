-- Counts the words of standard input; prints how many different ones there are, and the commonest.

local counts, different, most, commonest = {}, 0, 0, ""
for line in io.lines() do
  for word in line:gmatch("%S+") do
    local count = (counts[word] or 0) + 1
    counts[word] = count
    if count == 1 then different = different + 1 end
    if count > most then most, commonest = count, word end
  end
end
print(different .. " " .. commonest .. " " .. most)
