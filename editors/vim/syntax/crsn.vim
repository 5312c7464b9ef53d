" Croissant. An instruction is known by its place after a parenthesis, so those of any extension
" are highlighted. Of two patterns that match at one place, the later wins.
if exists('b:current_syntax')
  finish
endif

syntax match crsnName /\v[^[:space:]();":@]+/
syntax match crsnConstant /\v%([^[:space:]();":@&.]+\.)*\u[A-Z0-9]*%(_\w*)?[^[:space:]();":]@!/
" What follows the last period is a suffix only if it is a condition: `map.draw` is one name.
let s:condition = '%(eq|ne|[lg][te]|n?%(z|pos|neg|ov|ok|c|full|f|empty|em|eof)|inval|valid|val|else|[=<>!]{1,2})'
execute 'syntax match crsnInstruction /\v\c\(@1<=%(\(for\s+\()@20<![^[:space:]();"@]{-1,}\ze'
      \ . '%(\.' . s:condition . ')?[^[:space:]();"]@!/ nextgroup=crsnSuffix'
syntax match crsnSuffix /\v\.[^[:space:]();"]*/ contained
syntax match crsnBranch /\v\(@1<=[^[:space:]();"]+\?[^[:space:]();"]@!/
syntax match crsnLabel /\v[^[:space:](]@1<!:[^[:space:]();"]+/
syntax match crsnRoutine /\v\&[^[:space:]();"]+/
syntax match crsnObject /@/
syntax match crsnKeyword /\v%("\s+)@20<=as\ze\s+[^[:space:]();"]+\s*\)/
syntax match crsnRegister /\v\c%(%(r|reg|arg|res|g)%(1[0-5]|\d)|_)[^[:space:]();":]@!/
syntax match crsnNumber /\v\c%(-?0x[0-9a-f_]+|#[0-9a-f_]+|-?0b[01_]+)[^[:space:]();":]@!/
syntax match crsnNumber /\v\c-?\d[0-9_]*%(\.[0-9_]*)?%(e[-+]?[0-9_]+)?[^[:space:]();":]@!/
syntax match crsnCharacter /\v'%(\\%(\o{1,3}|x\x{1,2}|u\x{4}|U\x{8}|u\{\x+\}|.)|[^\\])'/
syntax region crsnString start=/"/ skip=/\\./ end=/"/ contains=crsnEscape,crsnBadEscape
syntax match crsnBadEscape /\\./ contained
syntax match crsnEscape /\v\\%([nrtabfve\\'"?]|\o{1,3}|x\x{1,2}|u\x{4}|U\x{8}|u\{\x+\})/ contained
syntax match crsnComment /;.*/ contains=@Spell
syntax match crsnComment /\%^#!.*/

" A string may span lines, and its two ends look alike.
syntax sync fromstart

highlight default link crsnBadEscape Error
highlight default link crsnBranch Conditional
highlight default link crsnCharacter Character
highlight default link crsnComment Comment
highlight default link crsnConstant Constant
highlight default link crsnEscape SpecialChar
highlight default link crsnInstruction Statement
highlight default link crsnKeyword Keyword
highlight default link crsnLabel Tag
highlight default link crsnNumber Number
highlight default link crsnObject Operator
highlight default link crsnRegister Type
highlight default link crsnRoutine Function
highlight default link crsnString String
highlight default link crsnSuffix Conditional

let b:current_syntax = 'crsn'
