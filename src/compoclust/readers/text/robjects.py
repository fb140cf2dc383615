"""R's saved objects, as `rdata` parses them. No R is needed, and none of their code runs."""

import datetime
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from compoclust.readers.text.cells import as_text

_LATIN1 = 1 << 2


class NeedsR(Exception):
    """The file is sound, but has something that only R can read."""


def parse(content: bytes) -> "Node":
    from rdata.parser import parse_data

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the file's name, which it is not told
        try:
            parsed = parse_data(content)
        except (NotImplementedError, KeyError, RecursionError, ValueError) as error:
            if isinstance(error, ValueError) and "RObjectType" not in str(error):
                raise
            raise NeedsR(error) from None
    return Node(parsed.object, parsed.extra.encoding or "utf-8")


@dataclass(frozen=True)
class Node:
    parsed: Any
    encoding: str

    def _child(self, parsed: Any) -> "Node":
        return Node(parsed.referenced_object or parsed, self.encoding)

    @property
    def type(self) -> str:
        return str(self.parsed.info.type.name)

    @cached_property
    def attributes(self) -> dict[str, "Node"]:
        """An S4 object's slots too. One that is NULL is left out."""
        found = self.parsed.attributes
        pairs = self._child(found).pairs() if found else ()
        return {name: node for name, node in pairs if node.type not in ("NILVALUE", "SYM")}

    @cached_property
    def kind(self) -> str:
        if "class" in self.attributes:
            return self.attributes["class"].text()[0]
        plain = {"VEC": "list", "CLO": "function"}.get(self.type, "vector")
        return "matrix" if "dim" in self.attributes else plain

    def pairs(self) -> Iterator[tuple[str, "Node"]]:
        """The entries of a pairlist, which is also what a workspace is."""
        node = self
        while node.type == "LIST":
            first, rest = node.parsed.value
            yield self._string(self._child(node.parsed.tag).parsed.value) or "", self._child(first)
            node = self._child(rest)

    def items(self) -> list[tuple[str, "Node"]]:
        """The entries of a list or an environment, or of an S4 object that wraps one."""
        if self.type == "ENV":
            buckets = self.parsed.value.hash_table.value or [self.parsed.value.frame]
            return sorted((x for each in buckets for x in self._child(each).pairs()), key=_name)
        for slot in ("listData", ".xData"):
            if slot in self.attributes:
                return self.attributes[slot].items()
        if self.type != "VEC":
            return []
        values = list(map(self._child, self.parsed.value))
        names = (
            self.attributes["names"].text() if "names" in self.attributes else [""] * len(values)
        )
        return list(zip(names, values, strict=True))

    def column(self) -> Any:
        """A vector as floats, or as text with None where missing. None if it is no vector."""
        slots = self.attributes
        if self.kind == "Rle":
            return np.repeat(slots["values"].column(), slots["lengths"].parsed.value)
        if self.type == "STR":
            return np.array([self._string(x) for x in self.parsed.value], dtype=object)
        if self.type not in ("INT", "REAL", "LGL") or self.kind == "integer64":
            return None
        numbers = np.ma.filled(np.ma.asarray(self.parsed.value).astype(np.float64), np.nan)
        if "levels" in slots:
            labels = [None, *slots["levels"].text()]
        elif self.type == "LGL":
            labels, numbers = [None, "FALSE", "TRUE"], numbers + 1
        elif self.kind == "Date":
            days, origin = numbers.tolist(), datetime.date(1970, 1, 1)
            return np.array([str(origin + datetime.timedelta(x)) if x == x else None for x in days])
        else:
            return numbers
        return np.array(labels, dtype=object)[np.nan_to_num(numbers).astype(int)]

    def text(self) -> list[str]:
        return [] if (column := self.column()) is None else as_text(column)

    def _string(self, parsed: Any) -> str | None:
        if parsed.value is None:
            return None
        if parsed.info.gp & _LATIN1:
            return str(parsed.value.decode("cp1252", "replace"))
        try:
            return str(parsed.value.decode())
        except UnicodeDecodeError:
            return str(parsed.value.decode(self.encoding))


def _name(pair: tuple[str, Node]) -> str:
    return pair[0]
