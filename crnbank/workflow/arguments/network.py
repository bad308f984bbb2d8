"""What a NETWORK argument stands for, and the counts that it starts from."""

import os
import re
from pathlib import Path

from crnbank import workflow
from crnbank.formats.decoding import is_file
from crnbank.formats.networks.file import parse_counts, parse_network, read_network
from crnbank.model.errors import InputError, suggestion
from crnbank.model.network import Network
from crnbank.model.results.ranking import Ranked
from crnbank.model.spec import Spec
from crnbank.workflow.arguments.spec import spec_of
from crnbank.workflow.context import Context, Counts, NetworkLike, SpecLike, as_id
from crnbank.workflow.options import Given, ScoringChoice


def network_of(
    context: Context,
    source: NetworkLike,
    spec: SpecLike | None = None,
    choice: ScoringChoice | None = None,
) -> Network:
    """A text, a file, or a catalogue id at its best rates for that spec and scoring."""
    if isinstance(source, Network | Ranked):
        return source if isinstance(source, Network) else source.network
    if (network_id := as_id(source)) is not None:
        owner = None if spec is None else spec_of(context, spec)
        return workflow.stored.stored_network(context, network_id, owner, choice)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a network is a text, a file, an id or a row, not {source!r:.60}")
    text = str(source)
    looks_like_path = re.fullmatch(r"[^>→⇌=\n]{1,500}(\.\w{1,5}|/\w*)", text)
    if isinstance(source, os.PathLike) or is_file(text) or looks_like_path:
        return read_network(Path(text), context.limits)
    return parse_network(text, context.limits)


def started_network(
    context: Context,
    source: NetworkLike,
    initial: Counts | None,
    spec: SpecLike | None,
    options: Given,
) -> tuple[Network, dict[str, int]]:
    """A network and the counts to start it from. `options` are the scoring options and `units`."""
    scoring = {name: value for name, value in options.items() if name != "units"}
    network = network_of(context, source, spec, ScoringChoice.of(scoring))
    return network, initial_counts(context, network, initial)


def counts_of(context: Context, source: Counts) -> dict[str, int]:
    return parse_counts(source, context.limits) if isinstance(source, str) else dict(source)


def initial_counts(context: Context, network: Network, initial: Counts | None) -> dict[str, int]:
    """The counts given, or else those that came with the network's file."""
    if initial is None and not network.initial:
        raise InputError("the network has no initial counts; give them, as in --initial A=3,B=2")
    counts = dict(network.initial) if initial is None else counts_of(context, initial)
    for name in sorted(counts.keys() - set(network.species)):
        raise InputError(f"the network has no species {name!r}{suggestion(name, network.species)}")
    return counts


def note_absent_species(context: Context, spec: Spec, network: Network) -> None:
    """Any species that the spec does not name is a helper, so a slip of the pen needs a warning."""
    helpers = set(network.species).difference(spec.rules.species)
    for name in sorted({*spec.rules.inputs, *spec.rules.outputs}.difference(network.species)):
        hint = suggestion(name, helpers)
        alike = hint.replace("; did you mean", "; is it misspelt as") if "?" in hint else "."
        context.reporter.warn(f"The spec's species {name} is not in the network{alike}")
