# Sourced by run and test: `prepare NAME [EXTRAS]` makes .venv and installs the project into it, once.
root=$(cd "$(dirname "$0")/.." && pwd)
bin=$root/.venv/bin

prepare() {
    stamp=$root/.venv/installed-$1
    cmp -s "$root/pyproject.toml" "$stamp" && return
    if [ ! -x "$bin/pip" ]; then
        python=${PYTHON:-python3}
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
            { echo "crnbank needs Python 3.11 or later; PYTHON=python3.12 picks one." >&2; exit 1; }
        "$python" -m venv "$root/.venv"
    fi
    echo "Installing crnbank into $root/.venv" >&2
    "$bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root$2" >&2
    cp "$root/pyproject.toml" "$stamp"
}
