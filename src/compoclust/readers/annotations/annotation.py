"""Which genes have which terms, whatever the source."""

from collections import defaultdict
from dataclasses import dataclass, field

Gene = tuple[str, ...]  # its names, one for each of the source's keys


@dataclass
class Annotation:
    source: str
    format: str
    keys: list[str]
    terms_of: defaultdict[Gene, set[str]] = field(default_factory=lambda: defaultdict(set))
    term_names: dict[str, str] = field(default_factory=dict)
    pathways: set[str] = field(default_factory=set)  # terms that are tested apart from the rest
    negated: int = 0
    excluded: int = 0
    notes: list[str] = field(default_factory=list)  # on how it was read
    symbols: dict[Gene, str] = field(default_factory=dict)  # to show, where no key has them
