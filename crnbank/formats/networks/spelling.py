"""Names of our own for species that a file spells with quotes, primes or hyphens."""

import re
from collections.abc import Iterable

from crnbank.model.network import NAME

_KEYWORDS = ("constant", "directive", "event", "init", "module", "predicate", "query", "time")


class Spelling:
    """`<t^ x>` becomes t_x and `R'` R_prime, with a number after it if that name is taken."""

    def __init__(self, plain_names: Iterable[str]) -> None:
        self.names: dict[str, str] = {}
        """Ours for each of the file's."""
        self._taken = {*plain_names, *_KEYWORDS}
        self._uses: dict[str, int] = {}

    def __call__(self, written: str) -> str:
        if re.fullmatch(NAME, written) and written not in _KEYWORDS:
            return written
        if written not in self.names:
            stem = "_".join(re.findall(r"\w+", written.replace("'", " prime ")))
            name = stem = stem if re.match(NAME, stem) else f"s{stem}"
            while name in self._taken:
                self._uses[stem] = self._uses.get(stem, 1) + 1
                name = f"{stem}_{self._uses[stem]}"
            self._taken.add(name)
            self.names[written] = name
        return self.names[written]

    def notes(self, species: Iterable[str]) -> tuple[str, ...]:
        present = set(species)
        pairs = [f'{ours} is "{theirs}"' for theirs, ours in self.names.items() if ours in present]
        return (f"Some species were renamed: {', '.join(pairs)}.",) if pairs else ()
