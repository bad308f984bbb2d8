"""Reproduce the paper's two case studies, and go on to the classes that it could not finish.

Writes a catalogue, tables, figures and reports into a folder, by default ./reproduction.
Run it again after an interruption and it carries on.
"""

import argparse
import csv
import sys
from pathlib import Path

from crnbank import Catalogue

COUNTS = Path(__file__).parents[1] / "tests" / "reference" / "counts.tsv"
STEPS = {"majority": 5, "division": 19, "maximum": 5}
PAPER = {
    "majority": [(2, 2), (3, 3), (3, 4)],
    "division": [(3, 3), (4, 3), (4, 4)],
}
BEYOND = {"majority": [(4, 4), (5, 4), (4, 5)], "maximum": [(4, 3), (4, 4)]}
# The networks that the paper prints, under its own names and at its rates.
PUBLISHED = {
    "majority": {
        "AM2,2 #0": "A + B ->{82.8} 2B; A + B ->{82.9} 2A",
        "AM3,3 #39": "A + B ->{92.9} 2X; A + X ->{26.2} 2A; B + X ->{23.3} 2B",
        "AM3,3 #28": "B + X ->{6.4} 2B; 2X ->{0.89} 2A; A + B ->{35.9} 2X",
        "AM3,4 #162": "B + X ->{17.9} 2B; A + B ->{65.6} 2X; A + B ->{0.34} A + X; "
        "A + X ->{16.5} 2A",
        "AM3,4 #174": "B + X ->{80.6} 2B; A + B ->{11.6} B + X; A + B ->{56.6} A + X; "
        "A + X ->{3.91} 2A",
    },
    "division": {
        "Div3,3 #12": "B + X ->{86.1} 2B; B + X ->{42.9} A + X; A + B ->{18.6} B + X",
        "Div4,3 #29": "B + X ->{87.5} B + Y; A + Y ->{0.15} X + Y; A + B ->{38.2} X + Y",
        "Div4,4 #24": "A + Y ->{25.3} X + Y; A + X ->{34.9} 2X; A + B ->{1.3} X + Y; "
        "A + B ->{70.2} B + Y",
    },
}


def count(bank, spec, species, reactions, steps):
    """Networks with at most so many species and exactly so many reactions, as the paper counts."""
    (row,) = bank.sql(
        f"SELECT count(*) AS networks FROM results WHERE spec = '{spec}' AND min_steps <= {steps}"
        f" AND num_species <= {species} AND num_reactions = {reactions}"
    )
    return row["networks"]


def check_counts(bank):
    with COUNTS.open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    for row in rows:
        species, reactions, steps = (int(row[key]) for key in ("max_species", "reactions", "K"))
        search = bank.search(row["spec"], N=species, M=reactions, K=steps, tune=False)
        found = count(bank, row["spec"], species, reactions, steps)
        if not search.complete or found != int(row["networks"]):
            sys.exit(f"found {found} networks where the reference has {row}")
    return f"All {len(rows)} reference counts are reproduced."


def class_row(bank, spec, species, reactions):
    steps = STEPS[spec]
    best = bank.search(spec, N=species, M=reactions, K=steps).top[0]
    cells = [
        f"{spec} ({species}, {reactions})",
        f"{count(bank, spec, species, reactions, steps):,}",
        f"{best.score:.4f}",
        f"{best.validation_score:.4f}",
        f"`{best.network}`",
    ]
    print(*cells, flush=True)
    return cells


def published_rows(bank, folder):
    for spec, networks in PUBLISHED.items():
        for name, text in networks.items():
            printed = bank.evaluate(spec, text)
            stem = name.replace(",", "-").replace(" #", "-")
            for figure in ("heatmap", "time"):
                bank.plot(figure, spec, network=text, path=folder / f"{stem}-{figure}.pdf")
            # In a catalogue of their own, so that the paper's rates give the search no head start.
            retuned = Catalogue(folder / "published.db").add(spec, text, budget=1)
            scores = (printed.score, printed.validation_score, retuned.score)
            yield [name, *(f"{score:.4f}" for score in scores), f"`{text}`"]


def table(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("reproduction"))
    parser.add_argument("--paper-only", action="store_true", help="skip the larger classes")
    arguments = parser.parse_args()
    folder = arguments.folder
    folder.mkdir(exist_ok=True)
    bank = Catalogue(folder / "crnbank.db", progress=True)
    studies = [*PAPER.items(), *({} if arguments.paper_only else BEYOND).items()]
    classes = [class_row(bank, spec, *size) for spec, sizes in studies for size in sizes]
    for spec in dict(studies):
        for figure in ("ranking", "heatmap", "time", "discovery"):
            bank.plot(figure, spec, path=folder / f"{spec}-{figure}.pdf")
        bank.report(spec, path=folder / f"{spec}.html")
    sections = [
        table(["class (N, M)", "networks", "score", "validation", "best network"], classes),
        table(["name", "score", "validation", "retuned", "network"], published_rows(bank, folder)),
        check_counts(Catalogue(folder / "counts.db")),
    ]
    (folder / "tables.md").write_text("\n\n".join(sections) + "\n")
    print("", *sections, sep="\n\n")


if __name__ == "__main__":
    main()
