"""Figures, the HTML report and the Datasette browser, loaded when first used."""

from typing import TYPE_CHECKING

from crnbank.model.lazy import on_demand

__all__ = ["plot", "progress", "report", "serve"]

if TYPE_CHECKING:
    from crnbank.report import plot, progress, report, serve
else:
    __getattr__ = on_demand(__name__, __all__)
