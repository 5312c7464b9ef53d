if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=:;;,:; commentstring=;\ %s iskeyword+=- suffixesadd=.csn
setlocal autoindent expandtab shiftwidth=4 softtabstop=4
let b:undo_ftplugin = 'setlocal com< cms< isk< sua< ai< et< sw< sts<'
