"""Find the names that two columns share, however each spells them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from compoclust.readers.annotations.spellings import (
    NO_NAME,
    lineage,
    listed,
    loosest,
    without_prefix,
)
from compoclust.readers.text.ids import without_version

# What may be needed to match two names, as the notes put it.
VERSION = "ignoring Ensembl version suffixes"
LIST = "within a list of names"
PREFIX = "ignoring a prefix, such as KEGG's"
CASE = "ignoring letter case"
THEIR_PRODUCT = "through their transcripts or proteins"
OUR_PRODUCT = "as transcripts or proteins of its genes"

_MOST_PRODUCTS = 200


class Name(NamedTuple):
    cell: str
    written: str  # the cell, or an item of its list
    stem: str  # that name, or what it is a product of
    depth: int  # the suffixes that were taken off


class Link(NamedTuple):
    ours: Name
    theirs: Name
    steps: frozenset[str]


@dataclass(frozen=True)
class Links:
    pairs: list[Link]
    apart: int  # our names that would match, if case or a prefix did not tell two genes apart


class Column:
    """Its names, by their loosest spelling."""

    def __init__(self, cells: Iterable[str], split: Callable[[str], list[str]] = listed) -> None:
        self.names = defaultdict[str, list[Name]](list)
        for cell in dict.fromkeys(cells):
            if cell in NO_NAME:
                continue
            for written in (cell,) if cell.isalnum() else dict.fromkeys([cell, *split(cell)]):
                for depth, stem in enumerate([written] if written.isalnum() else lineage(written)):
                    self.names[loosest(stem)].append(Name(cell, written, stem, depth))
        # LRG_1 to LRG_999 are not transcripts of the gene LRG.
        for names in self.names.values():
            if len(names) > _MOST_PRODUCTS and len({x.written for x in names}) > _MOST_PRODUCTS:
                names[:] = [name for name in names if not name.depth]


def link(ours: Column, theirs: Column) -> Links:
    linked, apart = list[Link](), 0
    for key, namesakes in ours.names.items():
        if not (other := theirs.names.get(key)):
            continue
        if (
            len(namesakes) == len(other) == 1
            and namesakes == other
            and namesakes[0].cell == namesakes[0].stem
        ):  # as usual
            linked.append(Link(namesakes[0], other[0], frozenset()))
        else:
            # Two transcripts of a gene are not each other.
            wholes = [name for name in namesakes if not name.depth]
            links = [
                *_within(wholes, other),
                *_within([x for x in namesakes if x.depth], [x for x in other if not x.depth]),
            ]
            linked += links
            apart += len({name.cell for name in wholes} - {each.ours.cell for each in links})
    return Links(_nearest(linked), apart)


def _within(ours: list[Name], theirs: list[Name]) -> Iterator[Link]:
    """Of names that are the same but for version, prefix and case."""
    by_stem, other = _by_stem(ours), _by_stem(theirs)
    for a, b in ((a, b) for a in by_stem for b in other):
        if (steps := _difference(a, b, by_stem, other)) is None:
            continue
        for x, y in ((x, y) for x in by_stem[a] for y in other[b]):
            more = {
                VERSION: (x.stem != a or y.stem != b) and x.stem != y.stem,
                LIST: y.written != y.cell,
                THEIR_PRODUCT: y.depth,
                OUR_PRODUCT: x.depth,
            }
            yield Link(x, y, frozenset([*steps, *filter(more.get, more)]))


def _by_stem(names: list[Name]) -> dict[str, list[Name]]:
    stems = defaultdict(list)
    for name in names:
        stems[without_version(name.stem)].append(name)
    return stems


def _difference(a: str, b: str, stems: Iterable[str], other: Iterable[str]) -> list[str] | None:
    """What must be ignored to match the two. None if either side has two genes that differ so."""
    if a == b:
        return []
    bare_a, bare_b = without_prefix(a), without_prefix(b)
    prefixed = (bare_a != a, bare_b != b)
    if all(prefixed) and a.upper() != b.upper():  # as of two species
        return None
    steps = [PREFIX] * (sum(prefixed) == 1) + [CASE] * (
        without_version(bare_a) != without_version(bare_b)
    )
    spell = loosest if CASE in steps else without_prefix
    alone = all(
        sum(spell(x) == spell(name) for x in side) == 1 for name, side in ((a, stems), (b, other))
    )
    return steps if alone else None


def _nearest(links: list[Link]) -> list[Link]:
    """Take a name apart no further than it takes to match."""
    whole = {each.theirs.cell for each in links if LIST not in each.steps}
    links = [each for each in links if LIST not in each.steps or each.theirs.cell not in whole]
    least: dict[tuple[int, str], int] = {}
    for each in links:
        for side, name in enumerate(each[:2]):
            least[side, name.written] = min(name.depth, least.get((side, name.written), name.depth))
    links = [
        each
        for each in links
        if each.ours.depth == least[0, each.ours.written]
        and each.theirs.depth == least[1, each.theirs.written]
    ]
    # Where nearly all match as they are, abc.1 is likelier a gene of its own than abc's transcript.
    for step in (THEIR_PRODUCT, OUR_PRODUCT):
        if 10 * sum(step in each.steps for each in links) < len(links):
            links = [each for each in links if step not in each.steps]
    return links
