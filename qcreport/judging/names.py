"""Whether two names mean the same analyte or matrix: by a list of synonyms, never by likeness."""

from collections.abc import Iterable, Sequence

from qcreport.records.base import fold


class Synonyms:
    """Lists that share a name are joined."""

    def __init__(self, lists: Iterable[Sequence[str]] = ()) -> None:
        self._same: dict[str, frozenset[str]] = {}
        for names in lists:
            joined = frozenset(other for name in names for other in self.of(name))
            self._same.update(dict.fromkeys(joined, joined))

    def of(self, name: str) -> frozenset[str]:
        """Every spelling of this name, folded; equal for names that mean the same."""
        return self._same.get(fold(name)) or frozenset({fold(name)})
