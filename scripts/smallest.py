"""Print the results page's table of the smallest always-right networks."""

import argparse
import tempfile
from pathlib import Path

from crnbank import Catalogue

FUNCTION = """name = "{name}"
inputs = ["A", "B"]
outputs = ["X"]
cap = 10

[reactions]
reactants = "1..2"
products = "0..2"

[[cases]]
for = {{ a = "1..4", b = "1..4" }}
initial = "A = a and B = b"
final = "X = {value}"
"""
THRESHOLD = """name = "at-least-{least}"
inputs = ["A"]
outputs = ["X"]

[[cases]]
for = {{ a = "1..12" }}
initial = "A = a"
final = "(a >= {least} and X = a) or (a < {least} and X = 0)"
"""
# What is computed, its spec, and the bounds N and M.
SEARCHES = [
    ("max(a, b)", "exact-maximum", 6, 4),
    ("min(a, b)", FUNCTION.format(name="exact-minimum", value="min(a, b)"), 3, 1),
    ("\\|a − b\\|", FUNCTION.format(name="distance", value="abs(a - b)"), 6, 4),
    ("exact majority", "exact-majority", 4, 3),
    ("parity", "parity", 2, 2),
    ("a ≥ 2", THRESHOLD.format(least=2), 2, 2),
    ("a ≥ 3", THRESHOLD.format(least=3), 4, 4),
    ("a ≥ 4", THRESHOLD.format(least=4), 4, 4),
    ("a ≥ 5", THRESHOLD.format(least=5), 5, 6),
]
OF_SIZE = """SELECT reactions, verdict FROM results
    WHERE num_species = {0.num_species} AND num_reactions = {0.num_reactions}
    ORDER BY verdict IS NOT 'proved', verdict IS 'refuted', min_steps, reactions"""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--only", type=int, nargs="+", help="rows, counted from 0")
    asked = parser.parse_args()
    print("| computes | searched | smallest | networks | for every input | for example |")
    print("| --- " * 6 + "|")
    for label, spec, N, M in (SEARCHES[row] for row in asked.only or range(len(SEARCHES))):
        with tempfile.TemporaryDirectory() as folder:
            bank = Catalogue(Path(folder, "smallest.db"))
            summary = bank.search(spec, N=N, M=M, always_right=True, tune=False, jobs=asked.jobs)
            if not summary.complete:
                raise SystemExit(f"the search for {label} did not complete")
            if not summary.found:
                print(f"| {label} | ({N}, {M}) | none | | | |", flush=True)
            for size in summary.smallest:
                rows = bank.sql(OF_SIZE.format(size))
                verdicts = [row["verdict"] or "not tried" for row in rows]
                told = ", ".join(f"{verdicts.count(one)} {one}" for one in dict.fromkeys(verdicts))
                print(
                    f"| {label} | ({N}, {M}) | ({size.num_species}, {size.num_reactions}) "
                    f"| {size.found} | {told} | `{rows[0]['reactions']}` |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
