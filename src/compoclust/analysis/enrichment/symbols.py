"""Gene symbols for a table that has only ids, from the annotation or the id map."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from compoclust.readers.annotations.annotation import Gene
from compoclust.readers.text.grid import plain

_HEADINGS = re.compile(r"symbols?$|^(external)?gene(short)?names?(primary)?$")
_VAGUE_HEADINGS = re.compile(r"gene|name|column\d+")
_MOST_JOINED = 3


def symbols_of(
    ids: Sequence[str], keys: Sequence[str], rows_of: Mapping[Gene, set[int]]
) -> tuple[str, dict[int, str]]:
    """The source's column of symbols, and the symbol of each row whose id is not one."""
    genes = [gene for gene, rows in rows_of.items() if rows]
    columns = [at for at, key in enumerate(keys) if _HEADINGS.search(plain(key))] or [
        at
        for at, key in enumerate(keys)
        if _VAGUE_HEADINGS.fullmatch(plain(key)) and _look_like_symbols({x[at] for x in genes})
    ]
    if not columns:
        return "", {}
    at, by_row = columns[0], defaultdict[int, set[str]](set)
    for gene in genes:
        # UniProt lists the synonyms after the name.
        symbol = re.split("[ ;]", gene[at])[0] if plain(keys[at]) == "genenames" else gene[at]
        if symbol not in ("", "-", "NA", "NEWENTRY"):
            for row in rows_of[gene]:
                by_row[row].add(symbol)
    return keys[at], {
        row: "/".join(sorted(symbols))
        for row, symbols in by_row.items()
        if len(symbols) <= _MOST_JOINED and ids[row].casefold() not in map(str.casefold, symbols)
    }


def _look_like_symbols(cells: set[str]) -> bool:
    """Short words of many stems. Ids share a few stems, or start with at most one letter."""
    stems = Counter(match[0] for x in cells if (match := re.match(r"[^\W\d]{2,}(?=\S{,9}$)", x)))
    varied = stems.total() - sum(count for _, count in stems.most_common(5))
    return 2 * varied > len(cells)
