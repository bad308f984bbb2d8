"""The commands, in the order and groups of --help."""

from importlib import import_module
from typing import Annotated

import typer

from crnbank.cli.help import Command, Group
from crnbank.model.version import __version__

app = typer.Typer(
    cls=Group,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)

_COMMANDS = {
    "Search": ("search", "extend", "resume", "grow", "tune", "analyse", "add"),
    "Catalogue": ("rank", "show", "status", "sql"),
    "One network": ("evaluate", "check", "prove", "transient", "simulate", "time", "export"),
    "Looking": ("plot", "report", "serve"),
    "Other": ("spec", "cache"),
}
for _panel, _names in _COMMANDS.items():
    for _name in _names:
        _command = getattr(import_module(f"crnbank.cli.commands.{_name}"), _name)
        app.command(cls=Command, rich_help_panel=_panel)(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"crnbank {__version__}")
        raise typer.Exit


@app.callback()
def crnbank(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Find, tune and rank every small chemical reaction network with a given behaviour.

    Example: crnbank search majority --N 3 --M 4 --K 5
    """
