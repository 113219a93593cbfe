#!/usr/bin/env bash
# Installs a finished build into an empty folder, and uses it there as a user would.
#   installed.sh BUILD
set -euo pipefail

root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
trap 'echo "line $LINENO failed: $BASH_COMMAND" >&2' ERR
meson install -C "$1" --no-rebuild --quiet --destdir "$root"
cd "$root"

weft=$(find "$root" -path '*/bin/weft')
library=$(find "$root" -name libweft.so)
prefix=${weft%/bin/weft}
export PKG_CONFIG_PATH=${library%/*}/pkgconfig PKG_CONFIG_SYSROOT_DIR=$root LD_LIBRARY_PATH=${library%/*}
read -ra flags < <(pkg-config --cflags --libs weft)

"$weft" run mpsoc --set cores=2 --until 100us --quiet >/dev/null
"$weft" run "$prefix/share/weft/platforms/mpsoc.yaml" --elf "$prefix/share/weft/firmware/irq.elf" --until 1us --quiet

echo 'int main(void) { return 0; }' >guest.c
"$prefix/bin/weft-cc" --freestanding -O0 guest.c -o guest.elf
"$weft" run virt --elf guest.elf --quiet

examples=$prefix/share/doc/weft/examples
cc -std=c17 -Wall -Wextra -Wpedantic -Werror -shared -fPIC "$examples/accelerator.c" -o accelerator.so "${flags[@]}"
[[ $("$weft" run "$examples/accelerator.yaml" --plugin accelerator.so --quiet) == *0x334 ]]
awk '/^```/ { inside = /scratchpad/; next } inside' "$prefix/share/doc/weft/plugins.md" >scratchpad.c
cc -Wall -Wextra -Werror -shared -fPIC scratchpad.c -o scratchpad.so "${flags[@]}"
sed 's/type: ram/type: scratchpad/' "$examples/accelerator.yaml" >both.yaml
[[ $("$weft" run both.yaml --plugin accelerator.so --plugin scratchpad.so --quiet) == *0x334 ]]
cc "$examples/library.c" -o library "${flags[@]}"
[[ $(./library) == *'16 initiators'* ]]

# The library exports what the headers declare, and nothing else.
echo '#include <weft/weft.h>' | cc -E -P "${flags[@]}" - | tr '\n;' ' \n' | grep 'visibility("default")' >declarations
nm -D --defined-only "$library" | awk '{ print $3 }' >exported
while read -r symbol; do
    grep -qw "$symbol" declarations || { echo "$symbol is exported, but is not in the headers" >&2; exit 1; }
done <exported
missing=$(grep -vwFf exported declarations | grep -v weft_plugin_components || true)
[[ -z $missing ]] || { echo "declared, but not exported: $missing" >&2; exit 1; }

# The manual's index has every page, and no link or command leads into a checkout.
manual=$prefix/share/doc/weft
for page in "$manual"/*.md; do
    [[ $page == */README.md ]] || grep -qF "](${page##*/})" "$manual/README.md" ||
        { echo "$page is not in the index" >&2; exit 1; }
    while read -r target; do
        [[ -e $manual/$target ]] || { echo "$page has a broken link to $target" >&2; exit 1; }
    done < <(grep -oP '\]\(\K[\w./-]+\.\w+(?=[#)])' "$page")
done
[[ -z $(grep -rl build/tools/weft "$manual" --include='*.md' || true) ]]
grep -q '^\.SS weft sweep' "$prefix/share/man/man1/weft.1"

# offers WORD... prints what the shell offers for the last word of `weft WORD...`.
offers() {
    COMP_WORDS=(weft "$@") COMP_CWORD=$#
    _weft "$weft" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}" || true
    echo "${COMPREPLY[*]}"
}
# shellcheck source=tools/install/completion.bash
source "$prefix/share/bash-completion/completions/weft"
[[ $(offers sw) == sweep && $(offers run mps) == mpsoc && $(offers run mpsoc --unt) == "--until --until-region" ]]
[[ $(offers run mpsoc --set work) == workload= && $(offers describe finis) == finisher ]]
echo "1 passed, 0 failed"
