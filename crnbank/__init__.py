"""Find, tune and rank every small chemical reaction network with a given behaviour.

>>> bank = crnbank.Catalogue("crnbank.db")
>>> bank.search("majority", N=3, M=3, K=5).found
40
"""

from typing import TYPE_CHECKING

from crnbank.model.errors import CrnbankError, CrnbankWarning, InputError, LimitError
from crnbank.model.limits import Limits
from crnbank.model.version import __version__

__all__ = [
    "Catalogue",
    "CrnbankError",
    "CrnbankWarning",
    "InputError",
    "LimitError",
    "Limits",
    "__version__",
]

if TYPE_CHECKING:
    from crnbank.api import Catalogue
else:

    def __getattr__(name: str) -> object:
        # On demand, so that the command catches Ctrl-C before it imports anything slow.
        if name != "Catalogue":
            raise AttributeError(f"module 'crnbank' has no attribute {name!r}")
        from crnbank.api import Catalogue

        return Catalogue

    def __dir__() -> list[str]:
        return __all__
