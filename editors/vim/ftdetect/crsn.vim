autocmd BufNewFile,BufRead *.csn setfiletype crsn
autocmd BufRead * if getline(1) =~# '^#!.*\<crsn\>' | setfiletype crsn | endif
