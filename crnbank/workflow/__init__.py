"""A file for each command, loaded when it is first used. Knows no terminal."""

from typing import TYPE_CHECKING

from crnbank.model.lazy import on_demand

__all__ = [
    "add",
    "analyse",
    "cache",
    "check",
    "evaluate",
    "export",
    "extend",
    "grow",
    "prove",
    "rank",
    "resume",
    "sampling",
    "search",
    "show",
    "simulate",
    "spec",
    "sql",
    "status",
    "stored",
    "time",
    "transient",
    "tune",
    "verdicts",
]

if TYPE_CHECKING:
    from crnbank.workflow import (
        add,
        analyse,
        cache,
        check,
        evaluate,
        export,
        extend,
        grow,
        prove,
        rank,
        resume,
        sampling,
        search,
        show,
        simulate,
        spec,
        sql,
        status,
        stored,
        time,
        transient,
        tune,
        verdicts,
    )
else:
    __getattr__ = on_demand(__name__, __all__)
