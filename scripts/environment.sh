# Sourced by run and test: `prepare NAME [EXTRAS]` makes .venv and installs the project into it, once.
root=$(cd "$(dirname "$0")/.." && pwd)
bin=$root/.venv/bin

prepare() {
    stamp=$root/.venv/installed-$1
    cmp -s "$root/pyproject.toml" "$stamp" && return
    python=${PYTHON:-python3}
    [ -x "$bin/pip" ] || "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        { echo "crnbank needs Python 3.11 or later; PYTHON=python3.12 picks one." >&2; exit 1; }
    echo "Installing crnbank into $root/.venv. This happens once." >&2
    moving Installing install_project "$2"
    cp "$root/pyproject.toml" "$stamp"
}

install_project() {
    [ -x "$bin/pip" ] || "$python" -m venv "$root/.venv" || return
    # Python compiles the few modules that are used, unless it may not keep the result.
    [ -n "$PYTHONDONTWRITEBYTECODE" ] && bytecode=--compile || bytecode=--no-compile
    "$bin/python" -m pip install --quiet --disable-pip-version-check $bytecode --editable "$root$1"
}

# `moving LABEL COMMAND...` counts the seconds while the command runs: in place, or in a log.
moving() {
    label=$1
    shift
    (
        seconds=0
        while sleep 1 >/dev/null 2>&1 && kill -0 $$ 2>/dev/null; do
            seconds=$((seconds + 1))
            if [ -t 2 ]; then
                printf '%s: %d s so far\r' "$label" $seconds
            elif [ $((seconds % 5)) = 0 ]; then
                echo "$label: $seconds s so far."
            fi
        done
    ) >&2 &
    counter=$!
    status=0
    "$@" >&2 || status=$?
    kill $counter
    wait $counter 2>/dev/null || true
    [ $status != 0 ] || printf '%-40s\n' "$label: done." >&2
    return $status
}
