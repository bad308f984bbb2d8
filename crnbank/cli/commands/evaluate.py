"""`crnbank evaluate`."""

from crnbank.cli import options as o
from crnbank.cli.output import print_csv, print_json, print_table, say
from crnbank.report.wording import CAP_CAVEAT


@o.shared(o.CSV, o.SCORING, o.LIMITS)
def evaluate(call: o.Call, spec: o.Spec, network: o.Network) -> None:
    """Score a network at its given rates, case by case.

    Example: crnbank evaluate majority "A + B ->{92.9} 2X; A + X ->{26.2} 2A; B + X ->{23.3} 2B"
    """
    result = call.bank.evaluate(spec, network, **call.options)
    if call.json:
        print_json(result)
        return
    names = list(dict.fromkeys(name for case in result.cases for name in case.parameters))
    rows = [[*map(case.parameters.get, names), case.probability] for case in result.cases]
    if call.csv:
        print_csv([*names, "probability"], rows)
        return
    print_table([*names, "probability"], [[*row[:-1], f"{row[-1]:.8f}"] for row in rows])
    say("", f"score {result.score:.8f} at time {result.horizon:g}")
    if result.validation_score is not None:
        say(f"validation score {result.validation_score:.8f}")
    if result.objective != "probability":
        say(f"{result.objective} {result.value:.8g}")
    say(*[CAP_CAVEAT] * result.cap_reached)
