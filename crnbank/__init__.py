"""Find, tune and rank every small chemical reaction network with a given behaviour.

>>> bank = crnbank.Catalogue("crnbank.db")
>>> bank.search("majority", N=3, M=3, K=5).found
40
"""

from crnbank.api import Catalogue
from crnbank.model.errors import CrnbankError, InputError, LimitError
from crnbank.model.limits import Limits
from crnbank.model.version import __version__

__all__ = ["Catalogue", "CrnbankError", "InputError", "LimitError", "Limits", "__version__"]
