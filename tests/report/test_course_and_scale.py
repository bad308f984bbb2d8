import numpy as np
import pytest
from matplotlib.text import Text

from crnbank import InputError
from crnbank.model.limits import DEFAULT_LIMITS
from crnbank.report.figures.scaled_cases import scaled_cases
from tests.command import run
from tests.samples import CLASSIC, builtin


def texts(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "method"),
    [
        ({}, "master equation"),
        ({"method": "lna"}, "linear noise"),
        ({"runs": 4000}, "4,000 Gillespie"),
    ],
)
def test_the_course_shows_the_means_until_they_settle(bank, options, method):
    figure = bank.plot("course", "A ->{50} B", initial="A=20", **options)
    times, means = figure.axes[0].lines[0].get_data()
    assert means == pytest.approx(20 * np.exp(-50 * times), abs=0.15)
    assert 0.04 < times[-1] < 0.3
    assert method in texts(figure)
    assert len(figure.axes[0].collections) == 2


def test_the_course_of_a_result(bank):
    result = bank.simulate("A -> B", initial="A=9", until=1, trajectories=3, predicate="A < 5")
    counts, chances = bank.plot("course", network=result).axes
    assert tuple(counts.lines[2].get_ydata()) == result.trajectories[2]["A"]
    assert tuple(chances.lines[0].get_ydata()) == result.probabilities


def test_the_course_starts_from_a_large_case(bank):
    assert "from A = 520, B = 480" in texts(bank.plot("course", "majority", network=CLASSIC))
    chosen = bank.plot("course", "majority", network=CLASSIC, case="a=70,b=3", method="ode")
    assert chosen.axes[0].lines[0].get_ydata()[0] == 70


def test_the_scale_is_exact_and_then_sampled(bank):
    duel, endless = "A + B -> 2A; A + B -> 2B", "A + B -> 2X; X ->{50} Y; Y ->{50} X"
    figure = bank.plot("scale", "majority", network=[CLASSIC, duel, endless], molecules=1000)
    classic, fair, _ = (line for line in figure.axes[0].lines if len(line.get_xdata()) > 1)
    assert fair.get_xydata()[0] == pytest.approx([11, 6 / 11])
    assert fair.get_xydata()[-1] == pytest.approx([1000, 0.52])
    assert classic.get_xydata()[-1] == pytest.approx([1000, 0.982], abs=0.015)
    assert 0 < len(figure.axes[0].containers) < len(classic.get_xdata())


@pytest.mark.parametrize(
    "name", ["majority", "parity", "division", "leader-election", "exact-maximum"]
)
def test_the_scaled_cases_pass_through_the_large_cases(name):
    spec = builtin(name)
    groups, _ = scaled_cases(spec, (), None, DEFAULT_LIMITS)
    assert spec.large in [group.cases for group in groups]
    assert groups[0].molecules < 25
    assert all(len(set(group.cases)) == len(spec.large) for group in groups)


def test_options_of_another_figure_are_refused(bank):
    with pytest.raises(InputError, match="the scale figure takes no --until"):
        bank.plot("scale", "majority", network=CLASSIC, until=3)


@pytest.mark.slow
def test_the_command_takes_several_networks(tmp_path):
    networks = ("--network", CLASSIC, "--network", "A + B -> 2A")
    run("plot", "scale", "majority", *networks, "--molecules", 50, "-o", "s.svg", cwd=tmp_path)
    assert "given 2" in (tmp_path / "s.svg").read_text()


def test_the_scale_names_a_cap_and_the_error_says_how_to_pass_it(bank, tmp_path):
    path, text = tmp_path / "copy.toml", 'inputs = ["A"]\noutputs = ["X"]\ncap = 20\n'
    cases = '[[cases]]\nfor = { a = "1..6" }\ninitial = "A = a"\nfinal = "X = a"\n'
    path.write_text(text + cases)
    figure = bank.plot("scale", path, network="A -> X")
    assert "passes the cap of 20 counts as wrong" in " ".join(
        t.get_text() for t in figure.findobj(Text)
    )
    with pytest.raises(InputError, match=r"raise large_cap .* give that file as SPEC"):
        bank.evaluate(path, "A -> X", case="a=30")
    path.write_text(f"{text}large_cap = 50\n{cases}")
    assert bank.evaluate(path, "A -> X", case="a=30").score == pytest.approx(1)
