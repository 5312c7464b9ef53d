-- Prints each stretch of the open file that has a syntax group, as `group text`.
for row, line in ipairs(vim.fn.getline(1, '$')) do
  local start = 1
  for column = 1, #line do
    local id = vim.fn.synID(row, column, true)
    if id ~= vim.fn.synID(row, column + 1, true) then
      if id ~= 0 then io.stdout:write(vim.fn.synIDattr(id, 'name'), ' ', line:sub(start, column), '\n') end
      start = column + 1
    end
  end
end
vim.cmd('qall!')
