# Sets `kind` and `words` for a command and one of its options. In the option's place, `-` asks
# for the options themselves, and nothing for the operands. It fails if no value is taken.
_crsn_look_up() {
    kind= words=
    case "$1 $2" in
@TABLE@
        *) return 1 ;;
    esac
}

_crsn() {
    local word=${2-${COMP_WORDS[COMP_CWORD]}} commands='@COMMANDS@'
    local command=crsn option= kind words index passed found
    COMPREPLY=()
    for ((index = 1; index < COMP_CWORD; index++)); do
        passed=${COMP_WORDS[index]}
        if [[ $passed == = ]]; then
            option=${COMP_WORDS[index - 1]}
        elif [[ $option ]]; then
            option=
        elif ((index == 1)) && [[ " $commands " == *" $passed "* ]]; then
            command=$passed
        elif [[ $passed == -?* ]]; then
            _crsn_look_up "$command" "$passed" && option=$passed
        elif _crsn_look_up "$command" '' && [[ $kind == run ]]; then
            # The rest is the program's own, and bash offers any file.
            return 0
        fi
    done
    if [[ ${COMP_WORDS[COMP_CWORD]} == = ]]; then
        option=${COMP_WORDS[COMP_CWORD - 1]} word=
    elif [[ ! $option && $word == -* ]]; then
        option=-
    fi

    _crsn_look_up "$command" "$option" || _crsn_look_up "$command" "$option="
    if ((COMP_CWORD == 1)) && [[ ! $option ]]; then
        words=$commands
    fi
    COMPREPLY=($(compgen -W "$words" -- "$word"))
    if [[ $kind == words ]]; then
        compopt +o default +o bashdefault 2>/dev/null
        return 0
    fi
    while IFS= read -r found; do
        COMPREPLY+=("$found")
        compopt -o filenames 2>/dev/null
    done < <(
        if [[ $kind == files ]]; then
            compgen -f -- "$word"
        else
            compgen -f -X '!*.csn' -- "$word"
            compgen -d -X '*.csn' -- "$word"
        fi
    )
    return 0
}

complete -F _crsn -o bashdefault -o default crsn
