"""What the search indexes hold, and queries for them.

Text is split into folded words here, and never reaches FTS5 as typed: it folds no ё and has a query syntax of its own.
A subject's words are indexed once more with their kind before them, so one index answers text and filters together.
`audit verify` derives every entry again, so a change to what is indexed needs a migration that rebuilds the indexes.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from qcreport.records.archive import Event

_WORD = re.compile(r"[^\W_]{1,64}")
_SIGN = re.compile(r"[^\w\s]|_")


def split(text: str) -> list[str]:
    return _WORD.findall(unicodedata.normalize("NFKC", text).casefold().replace("ё", "е"))


def signs(text: str) -> list[str]:
    """Stand-ins for punctuation, so that a search for `%` alone finds just that."""
    return [f"¤{ord(sign):x}" for sign in sorted(set(_SIGN.findall(text)))]


@lru_cache(maxsize=1024)
def subject(kind: str, name: str) -> tuple[str, ...]:
    """The name's words between two bare marks, which keep a phrase from running on into the next name."""
    mark = f"·{''.join(split(kind))}·"
    return (mark, *(mark + word for word in split(name) or signs(name)), mark)


def of_event(event: Event) -> list[str]:
    names = [("person", event.actor), *((kind, name) for kind, names in event.subjects.items() for name in names)]
    if event.report:
        names.append(("report", event.report))
    told = [value for key, value in event.details.items() if key != "technical"]
    texts = [event.reason or "", *(name for _, name in names), *_texts(told)]
    text = "\n".join(dict.fromkeys(texts))
    names.append(("action", event.action))
    names += [(kind, file.sha256) for file in event.files for kind in ("file", f"{file.role}-file")]
    return [*split(text), *signs(text), *(word for kind, name in names for word in subject(kind, name))]


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)
