"""Spec files, and the built-in specs."""

from dataclasses import replace
from pathlib import Path

from crnbank.formats.decoding import read_text
from crnbank.formats.spec_cases import CaseReader, check_name
from crnbank.formats.toml_table import Table, ranges
from crnbank.model.errors import InputError, suggestion
from crnbank.model.limits import DEFAULT_LIMITS, Limits
from crnbank.model.network import Reactions, parse_reaction
from crnbank.model.problem import Rules
from crnbank.model.reaction_class import ReactionClass
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Spec

BUILTIN = {path.stem: path for path in sorted((Path(__file__).parent / "builtin").glob("*.toml"))}

_KEYS = (
    *("name", "inputs", "outputs", "species", "start", "stutter", "ending", "cap", "reactions"),
    *("horizon", "rate_bounds", "cases", "validation"),
)
_MOST_MOLECULES_A_SIDE = 3


def read_spec(path: Path, limits: Limits = DEFAULT_LIMITS) -> Spec:
    return parse_spec(read_text(path, limits), path, limits)


def parse_spec(text: str, path: Path = Path("spec.toml"), limits: Limits = DEFAULT_LIMITS) -> Spec:
    """`path` names the spec by default and in errors, and truth tables lie beside it."""
    root = Table.parse(text, str(path))
    root.allow(_KEYS)
    name = root.get("name", str, path.stem).strip()
    with root.at("name"):
        if not name or not name.isprintable():
            raise InputError("a name must be printable and not empty")
    start = _start(root.table("start"))
    rules = _rules(root, start, limits)
    reader = CaseReader(rules, start, path.parent, limits)
    cases, validation = (reader.read(root.tables(key)) for key in ("cases", "validation"))
    with root.at("cases"):
        if not cases:
            raise InputError("a spec needs at least one [[cases]] block")
    for key, group in (("cases", cases), ("validation", validation)):
        with root.at(key):
            if group and not any(case.weight for case in group):
                raise InputError("every weight is 0")
    return Spec(name, rules, cases, validation, _scoring(root))


def _start(table: Table) -> dict[str, int]:
    start = {name: table.get(name, int, 0) for name in table.values}
    for name, count in start.items():
        with table.at(name):
            check_name(name, "species")
            if count < 0:
                raise InputError("a count cannot be negative")
    return start


def _rules(root: Table, start: dict[str, int], limits: Limits) -> Rules:
    inputs, outputs, others = (_names(root, key) for key in ("inputs", "outputs", "species"))
    species = tuple(sorted({*inputs, *outputs, *others, *start}))
    ending = root.get("ending", str, "terminal")
    with root.at("ending"):
        if ending not in ("terminal", "stable"):
            hint = suggestion(ending, ("terminal", "stable"))
            raise InputError(f"unknown ending {ending!r}{hint}")
    allowed = _reaction_class(root.table("reactions"), species)
    cap = root.get("cap", int, 0) if "cap" in root else None
    with root.at("cap"):
        if cap is None and allowed.growth:
            raise InputError(
                "these reactions can make molecules, so the spec needs a cap on each count: "
                "put, say, cap = 20 at the top of the file"
            )
        if cap is not None and cap < 1:
            raise InputError("the cap must be at least 1")
        limits.check("max_count", cap or 0, "the cap")
    with root.at("outputs"):
        if not species:
            raise InputError("a spec must name at least one species")
    stutter = root.get("stutter", bool, True)
    return Rules(
        species,
        inputs,
        outputs,
        stutter,
        "stable" if ending == "stable" else "terminal",
        cap,
        allowed,
    )


def _names(root: Table, key: str) -> tuple[str, ...]:
    names = root.several(key, str)
    with root.at(key):
        if key != "species" and key not in root:
            raise InputError(f'the key {key!r} is missing; write, say, {key} = ["A"]')
        for name in names:
            check_name(name, "species")
        if len(set(names)) < len(names):
            raise InputError("a species is listed twice")
    return tuple(sorted(names))


def _reaction_class(table: Table, species: tuple[str, ...]) -> ReactionClass:
    table.allow(("reactants", "products", "catalytic", "required", "forbidden"))
    required, forbidden = (_sketch(table, key, species) for key in ("required", "forbidden"))
    with table.at("forbidden"):
        for reaction in sorted(set(required) & set(forbidden)):
            raise InputError(f"{reaction} is both required and forbidden")
    reactants, products = (_side_sizes(table, key) for key in ("reactants", "products"))
    return ReactionClass(
        reactants, products, table.get("catalytic", bool, False), required, forbidden
    )


def _side_sizes(table: Table, key: str) -> tuple[int, ...]:
    with table.at(key):
        spans = ranges(table.values.get(key, 2))
        if any(span[0] < 0 or span[-1] > _MOST_MOLECULES_A_SIDE for span in spans):
            raise InputError(f"a side has from 0 to {_MOST_MOLECULES_A_SIDE} molecules")
    return tuple(sorted({size for span in spans for size in span}))


def _sketch(table: Table, key: str, species: tuple[str, ...]) -> Reactions:
    texts = table.several(key, str)
    with table.at(key):
        reactions = tuple(sorted(set(map(parse_reaction, texts))))
        for reaction in reactions:
            for name in sorted(reaction.species.difference(species)):
                raise InputError(
                    f"unknown species {name!r} in {reaction} (declare new ones in 'species')"
                    + suggestion(name, species)
                )
            if reaction.reactants == reaction.products:
                raise InputError(f"{reaction} does not change the state")
    return reactions


def _scoring(root: Table) -> Scoring:
    scoring = Scoring()
    horizon = root.get("horizon", float, scoring.horizon)
    with root.at("horizon"):
        scoring = replace(scoring, horizon=horizon)
    if "rate_bounds" not in root:
        return scoring
    bounds = root.several("rate_bounds", float)
    with root.at("rate_bounds"):
        if len(bounds) != 2:
            raise InputError("expected two numbers, such as [0.01, 100]")
        return replace(scoring, min_rate=bounds[0], max_rate=bounds[1])
