-- Edits main.csn with the server attached, as a person would, and prints what Neovim ends up with.
local function say(text) io.stdout:write(text, '\n') end
local function wait(what, done) assert(vim.wait(60000, done), 'gave up waiting for ' .. what) end

local function session()
  vim.cmd('edit main.csn')
  local id = vim.lsp.start_client { name = 'crsn', cmd = { vim.env.CRSN, 'lsp' }, root_dir = vim.fn.getcwd() }
  vim.lsp.buf_attach_client(0, id)

  wait('an error', function() return #vim.diagnostic.get(0) > 0 end)
  local found = vim.diagnostic.get(0)[1]
  say('error at ' .. vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col))
  vim.cmd('%s/cuont/count/')
  wait('no error', function() return #vim.diagnostic.get(0) == 0 end)

  vim.fn.search('é" \\zscount')
  vim.lsp.buf.definition()
  wait('the jump', function() return vim.fn.line('.') == 1 end)
  say('defined at column ' .. vim.fn.col('.'))

  vim.lsp.buf.rename('total')
  wait('the new name', function() return vim.fn.getline(1):find('total') end)
  local format = vim.lsp.buf.format or vim.lsp.buf.formatting_sync
  format()
  wait('the layout', function() return vim.fn.line('$') == 3 end)
  vim.cmd('silent write')
end

local ok, failure = pcall(session)
if not ok then say(failure) end
vim.cmd('qall!')
