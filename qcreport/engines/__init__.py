"""The experiment kinds. Each public module here declares one as `KIND`, and is named after it."""

import pkgutil
from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib import import_module
from typing import Any

from qcreport.records.kind import Kind


class _Kinds(Mapping[str, Kind[Any]]):
    """Imports a kind when it is first asked for."""

    @cached_property
    def _names(self) -> list[str]:
        return sorted(m.name.replace("_", "-") for m in pkgutil.iter_modules(__path__) if not m.name.startswith("_"))

    def __getitem__(self, name: str) -> Kind[Any]:
        if name not in self._names:
            raise KeyError(name)
        kind: Kind[Any] = import_module(f"{__name__}.{name.replace('-', '_')}").KIND
        return kind

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


KINDS: Mapping[str, Kind[Any]] = _Kinds()
