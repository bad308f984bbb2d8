"""A figure as the report embeds it. Workers draw these side by side."""

import base64
from typing import NamedTuple

from crnbank.model.errors import CrnbankError
from crnbank.model.spec import Spec
from crnbank.report.figures import canvas
from crnbank.report.plot import plot
from crnbank.workflow.context import Context
from crnbank.workflow.options import Given


class Illustration(NamedTuple):
    """A figure as a data address, or the reason why there is none."""

    address: str = ""
    reason: str = ""


def illustration(
    context: Context, figure: str, spec: Spec, network: int | list[int] | None, options: Given
) -> Illustration:
    try:
        drawing = plot(context, figure, spec, network, None, options)
    except CrnbankError as error:
        return Illustration(reason=str(error))
    # As an image, a figure shares no ids or styles with the page.
    svg = base64.b64encode(canvas.for_a_page(drawing)).decode()
    return Illustration(f"data:image/svg+xml;base64,{svg}")
