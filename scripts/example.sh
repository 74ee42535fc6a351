#!/usr/bin/env bash
# Run the example, installing the package into .venv first if it is not there yet.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/venv.sh

make_venv .venv
if ! .venv/bin/python -I -c 'import pycimcc, formulaic, statsmodels' 2>/dev/null; then
    echo "Installing pycimcc and its dependencies into .venv" >&2
    .venv/bin/python -m pip install --quiet --no-compile --disable-pip-version-check \
        --constraint requirements-dev.txt --editable .
fi
exec .venv/bin/python -m pycimcc.example "$@"
