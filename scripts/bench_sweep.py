"""Time `crnbank search --engine sweep` against plain compiled brute force on one core.

The brute force tries every set of reactions on every case, smallest first, by breadth-first
search through a table of successors. It has no pruning and no symmetry.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numba
import numpy as np
import psutil

from crnbank.formats.spec_file import BUILTIN, read_spec
from crnbank.model.canonical import canonical_reactions
from crnbank.model.limits import DEFAULT_LIMITS
from crnbank.states.graph import explore

CRNBANK = Path(sys.executable).with_name("crnbank")


@numba.njit
def brute_force(successors, starts, goals, size, steps, stutter):
    """Every combination of `size` reactions that has a path in each case."""
    found = []
    network = np.arange(size)
    seen = np.zeros(successors.shape[1], dtype=np.int64)
    queue = np.empty(successors.shape[1], dtype=np.int64)
    search = 0
    while network[-1] < len(successors):
        reached = True
        for case in range(len(starts)):
            search += 1
            queue[0], seen[starts[case]] = starts[case], search
            head, tail, level_end, depth = 0, 1, 1, 0
            reached = False
            while head < tail and not reached:
                if head == level_end:
                    level_end, depth = tail, depth + 1
                state = queue[head]
                head += 1
                reached = goals[case, state]
                for position in range(size):
                    target = successors[network[position], state]
                    reached &= target < 0
                    while target >= 0 and depth < steps:
                        if seen[target] != search:
                            seen[target], queue[tail] = search, target
                            tail += 1
                        target = successors[network[position], target] if stutter else -1
            if not reached:
                break
        if reached:
            found.append(network.copy())
        position = size - 1
        while position > 0 and network[position] == len(successors) - size + position:
            position -= 1
        network[position] += 1
        for later in range(position + 1, size):
            network[later] = network[later - 1] + 1
    return found


def baseline(problem, max_species, max_reactions, steps):
    """The canonical networks, and the seconds spent in the compiled search alone."""
    rules = problem.rules
    species = rules.all_species(max_species)
    pool = rules.reaction_class.reactions(species)
    starts = [state for path in problem.paths for state in path.initial_states(DEFAULT_LIMITS)]
    graph = explore(pool, species, starts, DEFAULT_LIMITS)
    goals = np.array([graph.where(path.final) for path in problem.paths])
    tables = (graph.successors.T.copy(), graph.starts, goals)
    brute_force(*tables, 1, steps, rules.stutter)
    began = time.perf_counter()
    sizes = range(1, max_reactions + 1)
    found = [brute_force(*tables, size, steps, rules.stutter) for size in sizes]
    seconds = time.perf_counter() - began
    networks = (tuple(pool[index] for index in row) for rows in found for row in rows)
    sound = (network for network in networks if not rules.structural_faults(network))
    return {canonical_reactions(network, rules.species) for network in sound}, seconds


def command(spec, max_species, max_reactions, steps, jobs):
    """`found`, the seconds, and the peak bytes over all processes, on an empty catalogue."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        bounds = ["--N", max_species, "--M", max_reactions, "--K", steps, "--jobs", jobs]
        options = ["--engine", "sweep", "--no-tune", "--db", Path(folder, "bench.db"), "--json"]
        arguments = [str(word) for word in (CRNBANK, "search", spec, *bounds, *options)]
        began, peak = time.perf_counter(), 0
        with psutil.Popen(arguments, stdout=output) as process:
            while True:
                peak = max(peak, resident_bytes(process))
                try:
                    status = process.wait(0.1)
                    break
                except psutil.TimeoutExpired:
                    continue
        seconds = time.perf_counter() - began
        if status:
            raise subprocess.CalledProcessError(status, arguments)
        output.seek(0)
        return json.load(output)["found"], seconds, peak


def resident_bytes(process):
    try:
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    except psutil.NoSuchProcess:
        return 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spec", nargs="?", default="majority", choices=["majority", "division"])
    parser.add_argument("--N", type=int, default=4)
    parser.add_argument("--M", type=int, default=5)
    parser.add_argument("--K", type=int, default=5)
    asked = parser.parse_args()
    bounds = (asked.N, asked.M, asked.K)

    networks, plain = baseline(read_spec(BUILTIN[asked.spec]).problem, *bounds)
    print(f"{asked.spec} N ≤ {asked.N}, M ≤ {asked.M}, K = {asked.K}: {len(networks):,} networks")
    print(f"brute force, one core, search only: {plain:6.1f} s")
    command(asked.spec, 3, 3, asked.K, jobs=1)  # compiles the kernels
    times = {}
    for jobs in (1, 2):
        found, times[jobs], peak = command(asked.spec, *bounds, jobs)
        if found != len(networks):
            sys.exit(f"crnbank found {found:,} networks with --jobs {jobs}")
        print(
            f"crnbank --jobs {jobs}, whole command:    {times[jobs]:6.1f} s, "
            f"{plain / times[jobs]:.1f}× faster, peak {peak / 1e6:.0f} MB"
        )
    print(f"two cores against one: {times[1] / times[2]:.2f}×")


if __name__ == "__main__":
    main()
