"""The commands, in the order and groups of --help."""

from typing import Annotated

import typer

from crnbank.cli import looking, networks, reading, searching
from crnbank.model.version import __version__

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)

_COMMANDS = {
    "Search": (
        searching.search,
        searching.extend,
        searching.resume,
        searching.tune,
        searching.analyse,
        searching.add,
    ),
    "Catalogue": (reading.rank, reading.show, reading.status, reading.sql),
    "One network": (
        networks.evaluate,
        networks.check,
        networks.transient,
        networks.time,
        networks.export,
    ),
    "Looking": (looking.plot, looking.report, looking.serve),
    "Other": (reading.spec, reading.cache),
}
for _panel, _commands in _COMMANDS.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(_command)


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
