#!/usr/bin/env bash
# Fails unless the manual's reference page is what the declarations give.
#   reference.sh WEFT PAGE
set -euo pipefail

if ! "$1" describe --markdown | diff "$2" -; then
    echo "The page is out of date. Run: weft describe --markdown >docs/components.md" >&2
    exit 1
fi
echo "1 passed, 0 failed"
