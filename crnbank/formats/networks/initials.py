"""The many ways in which a text states an initial amount."""

import re
from collections.abc import Collection

from crnbank.formats.networks.algebra import Algebra, unknown
from crnbank.formats.networks.amounts import Amounts
from crnbank.formats.networks.arithmetic import TOKEN
from crnbank.formats.networks.directives import Directives, record_fields
from crnbank.formats.networks.statements import Statement, group_end
from crnbank.model.errors import InputError
from crnbank.model.network import NAME

CONCENTRATION = re.compile(rf"({NAME}+) ?@ ?(initial|constant|i|c)(?![^\W\d]) ?(.+)")
_EXPECTED = "expected a reaction such as 'A + B ->{2} 2X' or an initial count such as '3 A'"
_INIT = re.compile(rf"(?:init|event(?=.*@)) (constant )?({NAME}+) ?(?:= ?)?(.+)")
_RECORD = re.compile(rf"()({NAME}+) ?= ?(\{{.*)")
_OLD_CONSTANT = re.compile(rf"(constant) ({NAME}+) ?([\w.(].*)")


def read_initial(
    statement: Statement, settings: Directives, reacting: Collection[str], amounts: Amounts
) -> None:
    text = statement.text
    if match := CONCENTRATION.fullmatch(text):
        # In crnsimulator a later value replaces an earlier one; in Visual CRN they add up.
        amounts.forget(match[1])
        species, fields = match[1], {"value": match[3]}
        fixed = match[2].startswith("c")
    elif match := (
        _INIT.fullmatch(text)
        or _RECORD.fullmatch(text)
        or _old_constant(text, settings.parameters, reacting)
    ):
        species, fields = match[2], _count_fields(match[3])
        fixed = bool(match[1])
    else:
        fields = _count_fields(text.removeprefix("constant "))
        fields["value"], species = _split_species(fields.get("value", ""), settings.algebra)
        fixed = text.startswith("constant ")
    flag = fields.get("constant", "false").lower()
    if flag not in ("true", "false"):
        raise InputError(f"constant is true or false, not {flag!r}")
    if "time" in fields and settings.number(fields["time"]) != settings.start_time:
        raise InputError("events (timed additions) are not supported")
    molecules = settings.number(fields.get("value", "0")) * settings.scale
    amounts.add(species, molecules, fixed or flag == "true", statement.place)


def _old_constant(
    text: str, parameters: Collection[str], reacting: Collection[str]
) -> re.Match[str] | None:
    """Older files say `constant F n`, and newer ones `constant n F`."""
    match = _OLD_CONSTANT.fullmatch(text)
    if match and match[2] in parameters and re.fullmatch(NAME, match[3]):
        return match if match[3] in parameters and match[2] in reacting else None
    return match


def _count_fields(text: str) -> dict[str, str]:
    """`3`, `3 @ 10` or `{value = 3; time = 10}`."""
    if re.search(r"\bspatial ?=", text):
        raise InputError("spatial initial conditions are not supported")
    if not (text.startswith("{") and group_end(text, 0) == len(text)):
        return dict(zip(("value", "time"), text.split("@", 1), strict=False))
    fields = record_fields(text)
    for field in fields:
        if field not in (known := ("value", "time", "constant")):
            raise unknown("field", field, known)
    return fields


def _split_species(text: str, algebra: Algebra) -> tuple[str, str]:
    """`2 * n A` as its amount and its species."""
    last = None
    for last in TOKEN.finditer(text):  # noqa: B007 (only the last is wanted)
        algebra.spend(1)
    amount = text[: last.start()].rstrip().removesuffix("*") if last and last["name"] else ""
    if last is None or not amount or amount.endswith("+") or re.search("[=<>,]", amount):
        raise InputError(_EXPECTED)
    return amount, last["name"]
