"""Make docs/images/majority.png from a fresh search.

It shows the best majority network of three reactions beside the classic one, both tuned.
"""

import sys
import tempfile
from pathlib import Path

from crnbank import Catalogue, Limits
from crnbank.report.figures import canvas
from crnbank.report.figures.drawn_network import drawn_network
from crnbank.report.figures.heatmap import response_figure
from crnbank.report.figures.response import response
from crnbank.workflow.context import Context

CLASSIC = "A + B -> 2X; A + X -> 2A; B + X -> 2B"
IMAGE = Path(__file__).parents[1] / "docs" / "images" / "majority.png"


def main(image: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        bank = Catalogue(Path(folder) / "majority.db", progress=True)
        search = bank.search("majority", N=3, M=3, K=5)
        contenders = {
            "The classic network, tuned": bank.add("majority", CLASSIC),
            f"The best of the {search.found} that crnbank finds": search.top[0],
        }
        context, panels = Context(bank.path, Limits()), {}
        for name, row in contenders.items():
            drawn = drawn_network(context, "majority", row.network_id, {})
            heading = "\n".join([name, *canvas.network_line(row.network).split(";  ")])
            panels[heading] = response(context, drawn).points["tuned rates"]
    with canvas.styled():
        title = "Majority with three reactions, starting from A = a and B = b"
        figure = response_figure(panels, drawn.horizon, title, [])
    image.parent.mkdir(exist_ok=True)
    image.write_bytes(canvas.rendered(figure, "png", 150))
    print(image)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else IMAGE)
