#!/usr/bin/env bash
# Rewrite requirements-dev.txt from pyproject.toml with uv. Pass --upgrade to move the pins.
set -euo pipefail
cd "$(dirname "$0")/.."
uv pip compile pyproject.toml --extra dev --universal --python-version 3.10 --quiet \
    --no-annotate --custom-compile-command scripts/lock.sh --output-file requirements-dev.txt "$@"
