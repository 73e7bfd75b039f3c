-- Starts `gvc lsp` for .gvpa files, in Neovim 0.7 and later. Copy it to ~/.config/nvim/plugin/.
local client

vim.api.nvim_create_autocmd({ 'BufRead', 'BufNewFile' }, {
  pattern = '*.gvpa',
  callback = function()
    vim.bo.filetype = 'gvpa'
    vim.bo.commentstring = '% %s'
    vim.bo.omnifunc = 'v:lua.vim.lsp.omnifunc'

    local config = { name = 'gvc', cmd = { 'gvc', 'lsp' } }
    if vim.lsp.start then
      vim.lsp.start(config)
    else
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(0, client)
    end
  end,
})
