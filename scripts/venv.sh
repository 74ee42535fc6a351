# Sourced by the other scripts, from the root of the checkout.

# make_venv DIR: create a virtual environment with pip in DIR, unless one is there.
make_venv() {
    local python=${PYTHON:-python3}
    if "$1/bin/python" -m pip --version >/dev/null 2>&1; then
        return
    fi
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null; then
        echo "pycimcc needs Python 3.10 or later. Install it, or name it: PYTHON=python3.12 $0" >&2
        exit 1
    fi
    echo "Creating $1" >&2
    if ! "$python" -m venv "$1"; then
        echo "Could not create $1. On Debian or Ubuntu: apt-get install python3-venv" >&2
        exit 1
    fi
}
