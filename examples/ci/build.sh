#!/bin/sh
# Builds from sources/. On open findings it prints each beside its source, and fails with 3.
set -u

borsa-rules build sources --out outputs
status=$?
if [ "$status" -eq 3 ]; then
    borsa-rules review sources --out outputs
    echo "Findings are open. Settle them in sources/corrections.toml, and push again." >&2
fi
exit "$status"
