"""The commands that write: search, extend, resume, tune, analyse and add."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from typing import Any

from crnbank.catalogue import runs, specs
from crnbank.catalogue.connection import existing_revision
from crnbank.catalogue.entries import network_id_of, network_ids
from crnbank.catalogue.runs import RunLog
from crnbank.catalogue.scores import Subject
from crnbank.catalogue.store import Store, writing
from crnbank.catalogue.tables import RunRow, SpecRow
from crnbank.model.canonical import canonical
from crnbank.model.errors import InputError
from crnbank.model.network import reactions_text
from crnbank.model.scoring import Scoring
from crnbank.model.spec import Spec
from crnbank.synthesis.engine import Find
from crnbank.tuning.stages import Stage
from crnbank.workflow.analysis import analyse_networks
from crnbank.workflow.enumeration import enumerate_networks
from crnbank.workflow.job import Job
from crnbank.workflow.pool import ClusterPool, OutOfTime, Pool
from crnbank.workflow.reading import show
from crnbank.workflow.records import Record, spec_with, stored_spec
from crnbank.workflow.results import Details, Summary
from crnbank.workflow.settings import Settings
from crnbank.workflow.shards import enter
from crnbank.workflow.summary import TOP, has_open_work, sizes_to_search, summarise
from crnbank.workflow.tuning import entrants, run_stage, tune_networks
from crnbank.workflow.workspace import NetworkLike, SpecLike, Workspace, as_id

Options = Mapping[str, Any]


def search(workspace: Workspace, source: SpecLike, options: Options) -> Summary:
    # Searching a built-in by name gives the name back to it.
    spec = workspace.spec_outside_catalogue(source) or workspace.spec(source)
    defaults = Settings("search", N=len(spec.rules.species) + 1, M=3, K=5)
    settings = defaults.given(options, workspace.limits)
    # Bad options are refused before a catalogue is created.
    _scoring(spec, settings)
    sizes_to_search(spec.rules, settings)
    if hopeless := [case for case in spec.cases if case.path.is_hopeless]:
        workspace.reporter.note(f"Check the spec: no run can meet the case {hopeless[0].label}.")
    with writing(workspace.path, "search") as store:
        return _run(workspace, store, "search", _register(workspace, store, spec), spec, settings)


def extend(workspace: Workspace, source: SpecLike | None, options: Options) -> Summary:
    with _reopened(workspace, "extend") as store:
        searches = [pair for pair in _history(workspace, store, source) if pair[1].task == "search"]
        if not searches:
            raise InputError("there is no search to extend yet; begin with `crnbank search`")
        run, latest = searches[0]
        settings = latest.given(options, workspace.limits)
        for name in "NMK":
            if (wanted := getattr(settings, name)) < (before := getattr(latest, name)):
                raise InputError(
                    f"extend only raises bounds, but {name} is {before} already; "
                    f"`crnbank search` or `crnbank rank` answer --{name} {wanted} "
                    "from the catalogue"
                )
        row = store.session.get_one(SpecRow, run.spec_id)
        return _run(workspace, store, "extend", row, specs.load(row), settings)


def resume(workspace: Workspace, source: SpecLike | None, options: Options) -> Summary:
    """Carries on the latest run that stopped with work left, or else repeats the latest search."""
    with _reopened(workspace, "resume") as store:
        history = _history(workspace, store, source)
        if not history:
            raise InputError("there is nothing to resume; begin with `crnbank search`")

        def is_open(run: RunRow, settings: Settings) -> bool:
            row = store.session.get_one(SpecRow, run.spec_id)
            spec = specs.load(row)
            return has_open_work(Record.for_writing(store, row, _scoring(spec, settings)), settings)

        unfinished = (pair for pair in history if pair[0].status != "finished" and is_open(*pair))
        searches = [pair for pair in history if pair[1].task == "search"]
        run, latest = next(unfinished, (searches or history)[0])
        row = store.session.get_one(SpecRow, run.spec_id)
        return _run(
            workspace,
            store,
            "resume",
            row,
            specs.load(row),
            latest.given(options, workspace.limits),
        )


def tune(
    workspace: Workspace, source: SpecLike | None, networks: Sequence[NetworkLike], options: Options
) -> Summary:
    """Without a budget, this is one more long run than the leaders have had."""
    settings = Settings("tune").given(options, workspace.limits)
    with _reopened(workspace, "tune") as store:
        row, networks = _spec_and_networks(workspace, store, source, networks)
        spec = specs.load(row)
        record = Record.for_writing(store, row, _scoring(spec, settings))
        settings = replace(settings, networks=_ids(workspace, record, networks))
        if options.get("budget") is None:
            long = settings.stages[-1]
            ids = [key for among in entrants(record, settings, long) for key in among]
            settings = replace(settings, budget=record.scores.rounds_done(long.key, ids) + 1)
        return _run(workspace, store, "tune", row, spec, settings)


def analyse(
    workspace: Workspace, source: SpecLike | None, networks: Sequence[NetworkLike], options: Options
) -> Summary:
    settings = Settings("analyse").given(options, workspace.limits)
    with _reopened(workspace, "analyse") as store:
        row, networks = _spec_and_networks(workspace, store, source, networks)
        record = Record.for_reading(store, row, settings)
        settings = replace(
            settings, networks=_ids(workspace, record, networks), **asdict(record.scores.scoring)
        )
        return _run(workspace, store, "analyse", record.row, record.spec, settings)


def add(workspace: Workspace, source: SpecLike, given: NetworkLike, options: Options) -> Details:
    from crnbank.workflow.checking import satisfaction

    spec = workspace.spec(source)
    settings = Settings("tune").given(options, workspace.limits)
    scoring = _scoring(spec, settings)
    network = canonical(workspace.network(given, spec), spec.rules.species)
    verdict = satisfaction(workspace, spec, network, None)
    text, size = reactions_text(network.reactions), spec.rules.size_of(network.reactions)
    rates = list(map(scoring.bounded, network.rates))
    if rates != list(network.rates):
        workspace.reporter.note(
            f"Rates outside [{scoring.min_rate:g}, {scoring.max_rate:g}] were moved to the bounds."
        )
    with writing(workspace.path, "add") as store:
        row = _register(workspace, store, spec)
        network_id = network_ids(store, [text], size.reactions)[text]
        settings = replace(settings, networks=[network_id])
        with _job(workspace, store, "add", row, spec, settings) as job, suppress(OutOfTime):
            if verdict.satisfies and verdict.min_steps is not None:
                enter(
                    job,
                    job.record.coverage(size),
                    [Find(text, verdict.min_steps, True)],
                    verdict.min_steps,
                )
            job.record.entries.add_own(size, network_id, verdict.reason, job.run)
            run_stage(
                job, Stage("gradient", "given", None), [Subject(network_id, size, text, rates)]
            )
            _work(job)
    details = show(workspace, network_id, spec, asdict(scoring))
    if not settings.tune and details.rates not in (None, rates):
        workspace.reporter.note("The catalogue has better rates for this network, and keeps them.")
    return details


def _run(
    workspace: Workspace, store: Store, command: str, row: SpecRow, spec: Spec, settings: Settings
) -> Summary:
    if settings.task == "search":
        sizes_to_search(spec.rules, settings)
    with _job(workspace, store, command, row, spec, settings) as job:
        top = job.record.ranking(settings).top(TOP)
        previous = [row.network_id for row in top if row.value is not None]
        try:
            _work(job)
        except OutOfTime:
            return summarise(job, previous, timed_out=True)
        return summarise(job, previous, timed_out=False)


def _work(job: Job) -> None:
    settings = job.settings
    if settings.task == "search":
        enumerate_networks(job, sizes_to_search(job.spec.rules, settings), settings.K or 0)
    if settings.tunes:
        tune_networks(job)
    if settings.analyses:
        analyse_networks(job)


@contextmanager
def _job(
    workspace: Workspace, store: Store, command: str, row: SpecRow, spec: Spec, settings: Settings
) -> Iterator[Job]:
    """Record the run before any work, so that it can be resumed however soon it is killed."""
    record = Record.for_writing(store, row, _scoring(spec, settings))
    pool = Pool(settings.jobs, settings.timeout)
    if settings.scheduler is not None:
        pool = ClusterPool(settings.scheduler, settings.timeout, workspace.reporter)
    run = RunLog(store, command, row.id, asdict(settings), settings.seed)
    try:
        yield Job(spec, settings, record, run, pool, workspace.reporter)
        run.commit("stopped" if has_open_work(record, settings) else "finished")
    except BaseException as error:
        # Half a transaction must not be kept, and a full disk may not let us say even this.
        with suppress(Exception):
            store.session.rollback()
            run.commit("interrupted" if isinstance(error, KeyboardInterrupt) else "failed")
        raise
    finally:
        pool.close()
        workspace.reporter.finish()


@contextmanager
def _reopened(workspace: Workspace, command: str) -> Iterator[Store]:
    existing_revision(workspace.path)
    with writing(workspace.path, command) as store:
        yield store


def _register(workspace: Workspace, store: Store, spec: Spec) -> SpecRow:
    row, displaced = specs.register(store, spec)
    if displaced:
        workspace.reporter.note(
            f"The catalogue had another spec called {spec.name}. "
            f"It keeps its results, as {displaced}."
        )
    return row


def _scoring(spec: Spec, settings: Settings) -> Scoring:
    scoring = settings.scoring(spec.scoring, spec.rules.outputs)
    for path in spec.problem.paths if scoring.output else ():
        path.target_counts(scoring.output or "")
    return scoring


def _history(
    workspace: Workspace, store: Store, source: SpecLike | None
) -> list[tuple[RunRow, Settings]]:
    spec_id = None if source is None else stored_spec(workspace, store, source).id
    return [
        (run, Settings.inherited(json.loads(run.options)))
        for run in runs.latest_first(store, spec_id)
    ]


def _spec_and_networks(
    workspace: Workspace, store: Store, source: SpecLike | None, networks: Sequence[NetworkLike]
) -> tuple[SpecRow, Sequence[NetworkLike]]:
    """An id where the spec should be, as in `crnbank tune 38`, brings its own spec."""
    if (network_id := as_id(source)) is not None and not specs.by_name(store, str(source)):
        return spec_with(store, network_id), [network_id, *networks]
    return stored_spec(workspace, store, source), networks


def _ids(workspace: Workspace, record: Record, networks: Sequence[NetworkLike]) -> list[int] | None:
    ids = []
    for source in networks:
        if (network_id := as_id(source)) is None:
            network = canonical(workspace.network(source), record.spec.rules.species)
            network_id = network_id_of(record.store, reactions_text(network.reactions))
        if network_id is None or network_id not in record.entries:
            raise InputError(
                f"{record.row.name} has no network {source}; `crnbank add` enters your own"
            )
        ids.append(network_id)
    return ids or None
