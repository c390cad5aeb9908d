# shellcheck shell=bash
# The set-up step that every script shares. Source it, then ask for what you need:
#
#     source "$(dirname "${BASH_SOURCE[0]}")/lib/setup.sh"
#     use_dev_env    # python, pytest, ruff and mypy are now on PATH
#
# Everything is kept under $CACHE, which can be deleted at any time.

set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${TI_LED_DRIVER_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/ti-led-driver}
UV_VERSION=0.13.5
# On an older Python, installers silently pick a Home Assistant that is years old.
PYTHON_RANGE='>=3.14.2,<3.15'

say() { echo "==> $*" >&2; }
die() { echo "error: $*" >&2; exit 1; }
have() { command -v "$1" >/dev/null; }

# Print the comment at the top of the calling script.
usage() { sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"; }

# locked NAME COMMAND...: run a command while no other script holds the same lock.
locked() {
    mkdir -p "$CACHE/locks"
    (
        _show_progress 9>&- >/dev/null &
        trap 'kill $! 2>/dev/null || true' EXIT
        if have flock && ! flock -n 9; then
            say "Waiting for another script that is setting up $1"
            flock 9
        fi
        "${@:2}" 9>&-
    ) 9>"$CACHE/locks/$1"
}

# Compiling and waiting print nothing of their own.
_show_progress() {
    local seconds=0
    while sleep 1 2>&- && kill -0 $$ 2>/dev/null; do
        ((++seconds % 10)) || echo "    still working ($seconds s)" >&2
    done
}

# once FOLDER COMMAND...: have `COMMAND... FOLDER` fill the folder, unless it already
# did. What an interrupted run left behind is thrown away.
once() { [[ -e $1/.complete ]] || locked "${1##*/}" _fill "$@"; }

_fill() {
    [[ ! -e $1/.complete ]] || return 0
    rm -rf "$1"
    "${@:2}" "$1" >&2
    touch "$1/.complete"
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        have sudo || die "please run this as root first: $*"
        sudo "$@"
    fi
}

# apt_install PACKAGE...: install those of the Debian packages that are missing.
apt_install() {
    have apt-get || die "please install your system's equivalent of: $*"
    locked apt _apt_install "$@" >&2
}

_apt_install() {
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "Installing ${missing[*]}"
    # One unreachable third-party source should not stop the others from being used.
    as_root apt-get -qq update || true
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 \
        install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# need COMMAND PACKAGE: install the Debian package unless the command exists.
need() { have "$1" || apt_install "$2"; }

# Sets $UV.
find_uv() {
    UV=$(command -v uv) && return
    once "$CACHE/uv-$UV_VERSION" _install_uv
    UV=$CACHE/uv-$UV_VERSION/bin/uv
}

_install_uv() {
    say "Installing uv $UV_VERSION"
    local python=python3
    if ! python3 -c 'import ensurepip, venv' 2>/dev/null; then
        apt_install python3-venv ca-certificates
        python=/usr/bin/python3
    fi
    "$python" -m venv "$1"
    "$1/bin/python" -m pip install -qq --disable-pip-version-check "uv==$UV_VERSION"
}

# Sets $UV and $PYTHON: an installed Python, else uv's download, else Debian's packages.
find_python() {
    find_uv
    PYTHON=$(_installed_python) && return
    if [[ ! -e $CACHE/debian-python/.complete ]]; then
        say "Looking for a Python $PYTHON_RANGE to download"
        if "$UV" python install -q --no-bin "$PYTHON_RANGE" 2>/dev/null; then
            PYTHON=$(_installed_python) && return
        fi
        have apt-get || die "please install Python $PYTHON_RANGE"
        say "uv could not download one; unpacking Debian's"
    fi
    once "$CACHE/debian-python" env UV="$UV" "$ROOT/scripts/lib/debian-python"
    PYTHON=$CACHE/debian-python/usr/bin/python3.14
}

_installed_python() {
    "$UV" python find --system --no-project --no-python-downloads "$PYTHON_RANGE" 2>/dev/null
}

# fingerprint FILE: a name for an environment made from this file and $PYTHON, so that
# a change makes a new one and never disturbs a run that is under way.
fingerprint() { { echo "$PYTHON" && cat "$1"; } | cksum | cut -d' ' -f1; }

# Activate the pinned development environment. Sets $UV and $PYTHON too.
use_dev_env() {
    find_python
    local venv
    venv=$CACHE/dev-$(fingerprint "$ROOT/requirements/dev.txt")
    once "$venv" _make_dev_env
    # For editors.
    [[ -d $ROOT/.venv && ! -L $ROOT/.venv ]] || ln -sfn "$venv" "$ROOT/.venv" 2>/dev/null || true
    export VIRTUAL_ENV=$venv PATH=$venv/bin:$PATH
}

_make_dev_env() {
    say "Installing Home Assistant and the test tools"
    "$UV" venv -q --no-project --python "$PYTHON" "$1"
    "$UV" pip install -q --python "$1" --compile-bytecode -r "$ROOT/requirements/dev.txt"
}
