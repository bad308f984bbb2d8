"""`crnbank search`."""

from crnbank.cli import options as o
from crnbank.cli.summary import print_summary


@o.shared(o.BOUNDS, *o.SEARCH)
def search(call: o.Call, spec: o.Spec) -> None:
    """Find every network within the bounds, tune the rates, and print the best.

    By default N allows one helper species, M is 3 and K is 5. With --always-right, any K will do.

    Example: crnbank search majority --N 3 --M 4 --K 5

    Example: crnbank search exact-maximum --N 6 --M 4 --always-right
    """
    call.show(print_summary, call.bank.search(spec, **call.options))
