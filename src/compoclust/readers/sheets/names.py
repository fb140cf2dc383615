"""Match a sample sheet's names with those that tools give: BAM paths, file names, run labels."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

_ENDINGS = re.compile(
    r"([._-]?(Aligned|ReadsPerGene|sortedByCoord)"
    r"|[._-](sorted|markdup|featurecounts|feature|htseq|counts?|quant|abundance)"
    r"|\.rna_seq\.(augmented_)?star_gene_counts|\.fpkm_tracking"
    r"|\.(out|bam|sam|cram|tab|txt|tsv|csv|gz|bz2|xz|zst|sf|gbgout|genes|isoforms|results))+$",
    re.IGNORECASE,
)
_ALIGNMENT = re.compile(r"\.(bam|sam|cram)$", re.IGNORECASE)


def short_names(paths: Sequence[str]) -> list[str]:
    """File names without their endings, or else folder names, whichever tells them apart."""
    parts = [re.split(r"[/\\]", path) for path in paths]
    for depth in range(1, min(map(len, parts)) + 1):
        names = [_ENDINGS.sub("", part[-1]) if depth == 1 else part[-depth] for part in parts]
        generic = depth == 1 and set(names) & {"quant", "abundance"}
        if all(names) and len(set(names)) == len(names) and not generic:
            return names
    return list(paths)


def file_names(files: Sequence[Path]) -> list[str]:
    return short_names([str(file) for file in files])


def is_alignment(name: str) -> bool:
    return bool(_ALIGNMENT.search(name))


def tidy_names(columns: Sequence[str]) -> list[str]:
    """Columns as they are, unless all are paths of alignments."""
    return short_names(columns) if all(map(is_alignment, columns)) else list(columns)


def match_names(wanted: Sequence[str], columns: Sequence[str]) -> dict[str, int]:
    """The column for each name that has exactly one, and shares it with no other name.

    A name matches itself; failing that, a column's short name; failing that, a column that holds
    its words whole, so that WT_1 matches run/WT_1.bam but not run/WT_10.bam.
    """
    matched: dict[str, int] = {}
    for spellings in (columns, short_names(columns)):
        taken = set(matched.values())
        free = {name: at for at, name in enumerate(spellings) if at not in taken}
        matched |= {name: free[name] for name in wanted if name in free and name not in matched}
    taken = set(matched.values())
    words = {at: _words(column) for at, column in enumerate(columns) if at not in taken}
    holders = defaultdict(set)
    for at, phrase in words.items():
        for word in phrase.split():
            holders[word].add(at)
    guesses = {}
    for name in set(wanted) - matched.keys():
        phrase = _words(name)
        likely = min((holders[word] for word in phrase.split()), key=len, default=set())
        fits = [at for at in likely if phrase in words[at]]
        if len(fits) == 1:
            guesses[name] = fits[0]
    claims = Counter(guesses.values())
    return matched | {name: at for name, at in guesses.items() if claims[at] == 1}


def _words(name: str) -> str:
    name = re.sub(r"^X(?=\d)", "", name)  # R puts an X before a leading digit
    name = re.sub(r"(?=Aligned\.|ReadsPerGene)", " ", name)  # STAR appends with no separator
    # A plus is a word of its own: CD4+ is not CD4-.
    return " ".join(["", *re.findall(r"[^\W_]+|[+]", name.casefold()), ""])
