-- A user's session in Neovim, on the file that LanguageServerTests writes. The buffer counts bytes, and the protocol
-- UTF-16 code units, so Neovim's own conversions check every position.
local patience = 120000

local function same(expected, actual)
  assert(vim.deep_equal(expected, actual), 'expected ' .. vim.inspect(expected) .. ', got ' .. vim.inspect(actual))
end

local function line(number)
  return vim.api.nvim_buf_get_lines(0, number - 1, number, false)[1] or ''
end

local function go_to(number, text)
  vim.api.nvim_win_set_cursor(0, { number, line(number):find(text, 1, true) - 1 })
end

local function replace(number, old, new)
  local first, last = line(number):find(old, 1, true)
  vim.api.nvim_buf_set_text(0, number - 1, first - 1, number - 1, last, { new })
end

local function ask(method, more)
  local params = vim.tbl_extend('force', vim.lsp.util.make_position_params(0, 'utf-16'), more or {})
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, patience)))
  return answer.result, answer.error or answer.err
end

local function await_marks(expected)
  local function marks()
    return vim.tbl_map(function(mark)
      return vim.diagnostic.severity[mark.severity] .. ' ' .. line(mark.lnum + 1):sub(mark.col + 1, mark.end_col)
    end, vim.diagnostic.get(0))
  end
  vim.wait(patience, function() return vim.deep_equal(expected, marks()) end, 20)
  same(expected, marks())
end

local function pluck(field, items)
  return vim.tbl_map(function(item) return item[field] end, items)
end

local function session()
  vim.cmd('edit model.gvpa')
  same('gvpa', vim.bo.filetype)
  await_marks({ 'ERROR ;', 'ERROR 𝓎' })

  go_to(5, '名前')
  local hover = ask('hover').contents.value
  same('```gvpa\nvar 名前: 0..𝒩 = 1\n```\n\n0..2: 3 values, 2 bits\n\nAt first 名前 = 1\n\n😀 \\<b\\>not\\</b\\> \\*bold\\*', hover)
  same(4, #ask('references', { context = { includeDeclaration = true } }))
  same(3, #ask('references', { context = { includeDeclaration = false } }))

  vim.lsp.util.jump_to_location(ask('definition'), 'utf-16')
  same({ 2, line(2):find('名前', 1, true) - 1 }, vim.api.nvim_win_get_cursor(0))
  same({ '𝒩', '名前', '𝒶', 'never', 'P', 'init', 'p' }, pluck('name', ask('documentSymbol')))

  local _, refusal = ask('rename', { newName = 'never' })
  same("'never' would clash with another use of that word", refusal.message)
  vim.lsp.util.apply_workspace_edit(ask('rename', { newName = 'é𝓍' }), 'utf-16')
  same('proc P(𝒾: 0..1) = 𝒶(𝒾).assign(é𝓍, 𝒾). ;', line(4))
  same('init 𝒶(0).(é𝓍 = 𝓎) -> P(0);', line(5))

  go_to(4, ' ;')
  local words = pluck('label', ask('completion'))
  assert(words[1] == '𝒾' and vim.tbl_contains(words, 'é𝓍') and vim.tbl_contains(words, 'P'), vim.inspect(words))

  local client = vim.lsp.get_client_by_id(1)
  local types = client.server_capabilities.semanticTokensProvider.legend.tokenTypes
  local data = ask('semanticTokens/full').data
  local number, column, coloured = 1, 0, {}
  for i = 1, #data, 5 do
    number, column = number + data[i], data[i] == 0 and column + data[i + 1] or data[i + 1]
    local first = vim.str_byteindex(line(number), column, true)
    local last = vim.str_byteindex(line(number), column + data[i + 2], true)
    coloured[line(number):sub(first + 1, last)] = types[data[i + 3] + 1]
  end
  same({ 'event', 'parameter', 'variable', 'class' }, { coloured['𝒶'], coloured['𝒾'], coloured['é𝓍'], coloured.P })
  same('comment', coloured['% 😀 <b>not</b> *bold*'])

  replace(4, '. ;', '.P(𝒾);')
  await_marks({ 'ERROR 𝓎' })
  replace(5, '𝓎', '𝒩')
  await_marks({ 'WARN never' })
  vim.api.nvim_buf_set_lines(0, 5, 6, true, {})
  await_marks({})

  vim.lsp.stop_client(client.id)
  assert(vim.wait(patience, client.is_stopped, 20), 'the server has not ended')
end

local has_passed, failure = xpcall(session, debug.traceback)
io.stdout:write(has_passed and 'passed\n' or failure .. '\n')
vim.cmd(has_passed and 'qall!' or 'cquit!')
