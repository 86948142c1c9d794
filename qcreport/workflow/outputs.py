"""Writes a file whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from qcreport.errors import Refusal
from qcreport.records.text import Place, Text


def _unwritable(path: Path, error: OSError) -> Refusal:
    return Refusal(Text("files.unwritable", cause=error.strerror or str(error)), Place(str(path)))


@contextmanager
def replacing(path: Path, keep: Iterable[Path] = ()) -> Iterator[BinaryIO]:
    """A stream whose content takes the path's place when the block ends without an error.

    An unwritable path is refused on entry, before the block has done anything. So is a path that is one of `keep`.
    """
    temporary = path.parent / f".{secrets.token_hex(8)}.part"
    try:
        try:
            if path.exists():
                if any(other.exists() and path.samefile(other) for other in keep):
                    raise Refusal(Text("files.would_overwrite"), Place(str(path)))
                path.open("r+b").close()  # Fails for a folder, a read-only file, or one that a viewer holds on Windows.
                if not path.is_file():
                    raise Refusal(Text("files.not_a_file", path=str(path)), Place(str(path)))
            with temporary.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            temporary.replace(path)
        except OSError as error:
            raise _unwritable(path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_file(path: Path, data: bytes, keep: Iterable[Path] = ()) -> None:
    with replacing(path, keep) as stream:
        stream.write(data)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None
