"""R's saved objects, as `rdata` parses them. No R is needed, and none of their code runs."""

import datetime
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from compoclust.readers.text import limits
from compoclust.readers.text.cells import as_text
from compoclust.readers.text.decoding import count_lines, open_bytes

R_MAGIC = rb"RD[XAB][23]\r?\n|[XB]\n[\0-\3]{4}|A\r?\n[23]\r?\n\d{6}\r?\n"
_LATIN1 = 1 << 2


class NeedsR(Exception):
    """The file is sound, but has something that only R can read."""


def is_r_file(head: bytes) -> bool:
    return bool(re.match(R_MAGIC, head))


def read_content(path: Path) -> bytes:
    count_lines(path, long_lines=True)  # for the limit on its size
    with open_bytes(path) as stream:
        return stream.read()


def parse(content: bytes) -> "Node":
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    implied = 0

    def expand(kind: bytes, state: Any) -> Any:
        """R saves 1:1e9 as three numbers."""
        nonlocal implied
        implied = _within_limit(implied + int(state.value[0]))
        return DEFAULT_ALTREP_MAP[kind](state)

    sequences = {kind: partial(expand, kind) for kind in (b"compact_intseq", b"compact_realseq")}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the file's name, which it is not told
        try:
            parsed = parse_data(
                content, altrep_constructor_dict={**DEFAULT_ALTREP_MAP, **sequences}
            )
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
        raw = self.parsed.attributes
        pairs = self._child(raw).pairs() if raw else ()
        return {name: node for name, node in pairs if node.type not in ("NILVALUE", "SYM")}

    @cached_property
    def kind(self) -> str:
        if "class" in self.attributes:
            return self.attributes["class"].text()[0]
        plain = {"VEC": "list", "CLO": "function"}.get(self.type, "vector")
        return "matrix" if "dim" in self.attributes else plain

    @property
    def is_frame(self) -> bool:
        return "nrows" in self.attributes or (self.type == "VEC" and "row.names" in self.attributes)

    def row_names(self) -> list[str]:
        """A data frame's. Empty if R only counts the rows, which it saves as NA and ±n."""
        names = self.attributes.get("row.names") or self.attributes.get("rownames")
        cells = names.text() if names else []
        return [] if names and names.type == "INT" and len(cells) == 2 and not cells[0] else cells

    def text_columns(self) -> dict[str, list[str]]:
        """A data frame's plain columns."""
        columns = {name: x.text() for name, x in self.items() if "dim" not in x.attributes}
        return {name: cells for name, cells in columns.items() if cells}

    def terms(self) -> list[list[str]]:
        """The variables in each term of a formula: ~ a + b:c gives [a], [b, c]."""
        if self.type == "SYM":
            return [[self._string(self._child(self.parsed.value).parsed) or ""]]
        node, parts = self, []
        while node.type in ("LANG", "LIST"):
            first, node = map(self._child, node.parsed.value)
            parts.append(first.terms())
        if not parts:
            return []
        (operator, *_), *operands = parts
        terms = [term for operand in operands for term in operand]
        if operator in (["~"], ["+"], ["-"], ["("]):
            return terms
        return [[name for term in terms for name in term]]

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
            lengths = slots["lengths"].parsed.value
            _within_limit(int(lengths.sum(dtype=np.int64)))
            return np.repeat(slots["values"].column(), lengths)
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


def _within_limit(count: int) -> int:
    if count > limits.MOST_IMPLIED:
        raise OverflowError(
            f"it declares {count:,} values in a few bytes, and the limit is {limits.MOST_IMPLIED:,}"
        )
    return count


def _name(pair: tuple[str, Node]) -> str:
    return pair[0]
