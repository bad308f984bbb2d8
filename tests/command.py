"""Running the real crnbank command."""

import json
import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import psutil

COMMAND = [sys.executable, "-m", "crnbank"]


def start(*arguments, cache=None, **options):
    """`cache` gives the run a cache of its own, so that it really does its work."""
    environment = os.environ | ({"CRNBANK_CACHE": str(cache)} if cache else {})
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], env=environment, **pipes | options)


def run(*arguments, status=0, **options):
    """Standard output, or standard error if the command is to fail."""
    process = start(*arguments, **options)
    out, errors = process.communicate(timeout=300)
    assert process.returncode == status, errors
    assert "Traceback" not in errors
    return errors if status else out


def run_json(*arguments, **options):
    return json.loads(run(*arguments, "--json", **options))


def rows(path, query):
    """Read as any SQLite client would."""
    with closing(sqlite3.connect(f"file:{path}?mode=rw", uri=True, timeout=30)) as connection:
        return connection.execute(query).fetchall()


def count(path, table):
    try:
        return rows(path, f"SELECT count(*) FROM {table}")[0][0]
    except sqlite3.OperationalError:
        return 0


def wait_until(condition, process=None, seconds=200):
    deadline = time.monotonic() + seconds
    while not condition():
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.01)


def all_gone(processes):
    def gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(gone, processes))
