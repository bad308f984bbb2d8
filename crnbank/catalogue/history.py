"""When networks were found, counted in SQL so that millions of them stay in the file."""

from collections import defaultdict

from crnbank.catalogue.entries import OF_SIZE, Entries
from crnbank.model.problem import Size


def found_by_steps(entries: Entries, size: Size, steps: int) -> list[tuple[int, int]]:
    """Pairs of a K and the number of networks that need exactly that many steps."""
    query = f"""SELECT min_steps, count(*) FROM entries WHERE {OF_SIZE} AND min_steps <= ?
        GROUP BY min_steps ORDER BY min_steps"""
    return entries.store.execute(query, (entries.problem_id, *size, steps)).fetchall()


def found_by_time(entries: Entries, steps: int) -> dict[Size, list[tuple[float, int]]]:
    """For each size, pairs of a time and the number of networks found then, earliest first.

    Times are seconds on one clock, on which each search begins where the one before it ended.
    """
    query = """WITH clock AS (
            SELECT runs.id, total(
                seconds * (json_extract(options, '$.task') IN ('search', 'grow'))) OVER (
                ORDER BY runs.id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS began
            FROM runs JOIN specs ON specs.id = spec_id WHERE problem_id = :problem
        ), finds AS (
            SELECT num_species, num_reactions, run_id, found_after, count(*) AS number
            FROM entries NOT INDEXED WHERE problem_id = :problem AND min_steps <= :steps
            GROUP BY num_species, num_reactions, run_id, found_after
        )
        SELECT num_species, num_reactions, began + found_after AS time, number
        FROM finds JOIN clock ON clock.id = run_id ORDER BY time"""
    found = defaultdict(list)
    rows = entries.store.execute(query, {"problem": entries.problem_id, "steps": steps})
    for species, reactions, time, number in rows:
        found[Size(species, reactions)].append((time, number))
    return found
