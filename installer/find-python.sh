#!/bin/sh
# Runs prepare.py with Python 3.11 or later, installing Python first where apt can.
set -eu

find_python() {
    for python in python3 python3.14 python3.13 python3.12 python3.11 python; do
        "$python" -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && return
    done
    return 1
}

if ! find_python && command -v apt-get >/dev/null; then
    echo "Installing Python." >&2
    [ "$(id -u)" = 0 ] && sudo= || sudo=sudo
    $sudo apt-get update >&2 || true
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y python3 python3-venv >&2 || true
fi
if ! find_python; then
    echo "First Hours needs Python 3.11 or later with its venv module. Install it, then run this again." >&2
    echo "Debian and Ubuntu: the packages python3 and python3-venv. Elsewhere: https://www.python.org" >&2
    exit 1
fi
exec "$python" "$(dirname "$0")/prepare.py" "$@"
