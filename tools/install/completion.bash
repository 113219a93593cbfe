# shellcheck shell=bash
# Bash completion for weft. It asks the command for its flags, platforms and params, so it stays current.

# The first word of each indented line under a heading that matches $1.
_weft_section() {
    awk -v heading="$1" '/^[^ ]/ { inside = $0 ~ heading } inside && /^  [^ ]/ { print $1 }'
}

_weft_params() {
    local word
    for word in "${COMP_WORDS[@]:2}"; do
        [[ $word =~ ^[a-z][a-z-]*$ || $word == *.yaml || $word == *.yml ]] || continue
        "$1" describe "$word" 2>/dev/null | _weft_section '^params' | sed 's/$/=/' | grep . && return
    done
}

_weft() {
    local weft=${1/#\~/$HOME} current=$2 previous=$3 command=${COMP_WORDS[1]} words=''
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        words="$("$weft" --help | _weft_section '^commands') --help --version"
    elif [[ $previous == --set || $previous == --vary ]]; then
        words=$(_weft_params "$weft")
        compopt -o nospace 2>/dev/null
    elif [[ $previous == --workers ]]; then
        words='auto each'
    elif [[ $current == -* ]]; then
        words=$("$weft" "$command" --help 2>/dev/null | _weft_section '^flags')
    elif ((COMP_CWORD == 2)) && [[ $command == describe ]]; then
        words=$("$weft" describe | _weft_section '^(shipped|components)')
    elif ((COMP_CWORD == 2)) && [[ $command != import ]]; then
        words="$("$weft" describe | _weft_section '^shipped') $(compgen -f -X '!*.y*ml' -- "$current")"
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _weft weft
