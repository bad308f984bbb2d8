"""What the shell offers as the value of an argument or an option."""

from pathlib import Path
from typing import Any, get_args

from typer.models import ParameterInfo

from crnbank import workflow


def offer_values(annotation: Any) -> None:
    """The choices that the help shows as a|b|c, or the specs. Otherwise the shell offers files."""
    for info in get_args(annotation):
        if isinstance(info, ParameterInfo) and info.metavar == "SPEC":
            info.autocompletion = _specs
        elif isinstance(info, ParameterInfo) and "|" in (info.metavar or ""):
            info.autocompletion = _one_of(str(info.metavar).split("|"))


def _one_of(choices: list[str]) -> Any:
    return lambda: choices


def _specs(incomplete: str) -> list[str]:
    if "/" in incomplete:
        return []
    files = [path.name for ending in ("toml", "csv") for path in Path().glob(f"*.{ending}")]
    return [*workflow.spec.builtin_texts(), *sorted(files)]
