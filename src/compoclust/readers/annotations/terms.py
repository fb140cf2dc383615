"""The terms in a cell."""

import re
from collections.abc import Collection

from compoclust.readers.text.numbers import is_missing

_BETWEEN = r"[\s,;|`]+"
_ONTOLOGY_ID = r"[A-Za-z_]+:\d+"
_RELATION = (
    r"(?:enables|contributes.to|involved.in|acts.upstream.of[a-z_ ,]*?|located.in|part.of"
    r"|is.active.in|colocali[sz]es.with)"
)


def _list_of(item: str) -> re.Pattern[str]:
    return re.compile(rf"(?:{item})(?:{_BETWEEN}(?:{item}))*[\s,;|`]*")


_GO = re.compile(r"GO:(\d+)|(?<![A-Za-z])(?:GO_|[Gg]o:|GO: )(\d{7})(?!\d)")
QUALIFIER = re.compile(rf"(?:(?:NOT|{_RELATION})(?:[|_ ,]+|$))+")
PATHWAYS = _list_of(r"(?:path:)?[a-z]{2,4}\d{5}|R-[A-Z]{3}-\d+")  # KEGG's and Reactome's
ONTOLOGY_IDS = _list_of(_ONTOLOGY_ID)
FAMILIES = _list_of(r"(?:ko:)?K\d{5}|IPR\d{6}|PF\d{5}")
NEGATED = re.compile(rf"\bNOT[|_ :]+(?:{_RELATION}[|_ :]+)?GO:\d+")
_NAMED = (
    re.compile(r"(?P<id>GO:\d+)\^\w+\^(?P<name>[^`]+)"),  # Trinotate
    re.compile(r"(?:^|(?<=\]; ))(?P<name>.+?) \[(?P<id>GO:\d+)\]"),  # UniProt
)


def has_go(cell: str) -> bool:
    return "GO:" in cell or bool(("GO_" in cell or "o:" in cell) and _GO.search(cell))


def ontology_terms(cell: str) -> list[str]:
    """Among other text only GO's ids count: the rest may be names, such as "alpha:2"."""
    if ONTOLOGY_IDS.fullmatch(cell):
        return [
            term.upper() if term[:3].lower() == "go:" else term
            for term in re.findall(_ONTOLOGY_ID, cell)
        ]
    return [f"GO:{usual or other}" for usual, other in _GO.findall(cell)] or pathways(cell)


def go_numbers(cell: str) -> list[str]:
    """GO ids without their prefix. A spreadsheet may have dropped their zeros."""
    items = re.split(_BETWEEN, cell)
    return [f"GO:{x:0>7}" for x in items if x.isdecimal() and len(x) <= 7] or ontology_terms(cell)


def names_in(cell: str) -> dict[str, str]:
    """The names that stand beside the ids."""
    form = _NAMED["[GO:" in cell]
    return {match["id"]: match["name"].strip() for match in form.finditer(cell)}


def pathways(cell: str) -> list[str]:
    """KEGG's map00010 is ko00010 again, where both are given."""
    if not PATHWAYS.fullmatch(cell):
        return []
    pieces = list(filter(None, re.split(_BETWEEN, cell)))
    return [x for x in pieces if not (x.startswith("map") and f"ko{x[3:]}" in pieces)]


def set_names(cell: str, alone: Collection[str]) -> list[str]:
    """A list's items. Names have commas and spaces too: `alone` has the column's whole cells."""
    if terms := pathways(cell) or (has_go(cell) and ontology_terms(cell)):
        return terms
    names = []
    for item in filter(None, map(str.strip, re.split(r"[;|`]", cell))):
        parts = [part.strip() for part in item.split(",")]
        words = item.replace(",", " ").split()
        if len({re.sub(r"\d+", "0", x) for x in words}) == 1 or all(x in alone for x in words):
            names += words
        elif len(words) == len(parts) or all(part in alone for part in parts):
            names += parts
        else:
            names.append(item)
    return [name for name in names if not is_missing(name) and name.strip("-")]
