"""Time whole tuned searches, and check that tuning in stages loses no leader."""

import argparse

from measure import compile_kernels, crnbank, new_catalogue, require, search

SMALL = [("majority", (3, 4, 5)), ("division", (4, 3, 19)), ("maximum", (4, 3, 5))]


def report(label, run):
    summary = run.json
    print(
        f"{label}: {summary['found']:,} networks, best {summary['top'][0]['score']:.5f}, "
        f"{run.seconds:.1f} s, peak {run.megabytes:.0f} MB",
        flush=True,
    )
    return summary


def main_job():
    with new_catalogue() as db:
        report("majority (3, 4)", search("majority", (3, 4, 5), db=db))
        again = search("majority", (3, 4, 5), db=db)
        require(again.json["new"] == again.json["tuned"] == 0, "a repeated search did work")
        report("the same again", again)
        report("extend --K 6", crnbank("extend", "--K", 6, "--json", "--db", db))


def division():
    with new_catalogue() as db:
        report("division (4, 4)", search("division", (4, 4, 19), db=db))
        query = "SELECT count(*) AS n FROM results WHERE num_reactions = 4"
        require(crnbank("sql", query, "--json", "--db", db).json == [{"n": 13_732}], "wrong count")


def cores():
    runs = [search("majority", (4, 4, 5), "--jobs", number, cores=number) for number in (1, 2)]
    one, two = (report(f"majority (4, 4) on {n}", run) for n, run in enumerate(runs, 1))
    require(one["top"] == two["top"], "the rankings disagree")
    print(f"two cores against one: {runs[0].seconds / runs[1].seconds:.2f}×")


def mcmc():
    report("majority (3, 4) by MCMC", search("majority", (3, 4, 5), "--method", "mcmc"))


def stages():
    """The slow path gives every network the medium and the long run."""
    for spec, bounds in SMALL:
        scores = []
        for options in ((), ("--leaders", 1000)):
            with new_catalogue() as db:
                report(f"{spec} {bounds} {options}", search(spec, bounds, *options, db=db))
                rows = crnbank("rank", "--all", "--json", "--db", db).json
            scores.append({row["reactions"]: row["score"] for row in rows})
        staged, slow = scores
        losses = [slow[text] - staged[text] for text in slow]
        require(set(list(staged)[:10]) == set(list(slow)[:10]), "the top ten differ")
        print(
            f"  the same top ten, within {max(losses[:10]):.0e}; over all networks the stages "
            f"lose {sum(losses) / len(losses):.4f} on average and {max(losses):.2f} at most"
        )


def main():
    parts = {part.__name__: part for part in (main_job, division, cores, mcmc, stages)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    chosen = parser.parse_args().only
    compile_kernels()
    for name in chosen:
        parts[name]()


if __name__ == "__main__":
    main()
