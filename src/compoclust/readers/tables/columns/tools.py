"""What the tools that write a table of all samples say about its columns."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from compoclust.readers.sheets.names import is_alignment, short_names
from compoclust.readers.tables.columns.measures import Families
from compoclust.readers.text.grid import plain

FEATURE_COUNTS = ["Geneid", "Chr", "Start", "End", "Strand", "Length"]
_RUN = r"(?:\.(?:raw|d|wiff2?|mzml|mzxml|dia|htrms))+"


@dataclass(frozen=True)
class Tool:
    """In its patterns a space is any punctuation, since R and some exports rewrite that."""

    name: str
    sign: str  # of a heading that the table has, beside one of `ids`
    ids: tuple[str, ...]  # here and below, the most wanted come first
    names: tuple[str, ...] = ()  # of genes
    measures: tuple[str, ...] = ()  # the group is the sample
    metadata: str = "(?!)"  # headings that are no sample, whatever else they look like
    last_metadata: str = ""  # nor is this one, or any before it
    flags: Mapping[str, str] = field(default_factory=dict)  # the cells of rows to leave out
    long: tuple[str, ...] = ()  # the id, the sample and the value, in its report of a line each

    def is_metadata(self, header: Sequence[str]) -> list[bool]:
        end = self.last_metadata
        last = header.index(end) if end and end in header else -1
        return [at <= last or bool(_fits(self.metadata, name)) for at, name in enumerate(header)]

    def families(self, headings: Mapping[int, str], listed: Collection[str]) -> Families | None:
        """Its best measure, or the one whose columns a sheet has `listed`."""
        groups: dict[str, dict[int, str]] = {measure: {} for measure in self.measures}
        for at, heading in headings.items():
            sample_by_measure = {x: match[1] for x in self.measures if (match := _fits(x, heading))}
            if sample_by_measure:  # "a Total Intensity" is not the intensity of "a Total"
                measure = min(sample_by_measure, key=lambda x: len(sample_by_measure[x]))
                groups[measure][at] = sample_by_measure[measure]

        def merit(measure: str) -> tuple[bool, int]:
            columns = groups[measure]
            return any(headings[at] in listed for at in columns), min(len(columns), 2)

        if not any(groups.values()):
            return None
        best = max(groups, key=merit)
        samples = dict(zip(groups[best], run_names(list(groups[best].values())), strict=True))
        others = sorted(at for x in groups if x != best for at in groups[x])
        return Families("counts" if "Count" in best else "intensity", samples, others)


_TOOLS = (
    # Before MaxQuant, whose "Protein IDs" it has too.
    Tool(
        "DIA-NN",
        rf"Protein\.(Ids|Names)|PG\.MaxLFQ|.*[/\\].+{_RUN}",
        ("Precursor.Id", "Protein.Group", "Genes"),
        ("Genes",),
        (f"(.+{_RUN})",),
        metadata="N (Proteotypic )?Sequences|Proteotypic|Precursor Charge",
        long=("Protein.Group", "Run", "PG.MaxLFQ"),
    ),
    Tool(
        "MaxQuant",
        "(Majority )?protein IDs",
        ("Protein IDs", "Majority protein IDs"),
        ("Gene names",),
        (
            *("LFQ intensity (.+)", "Reporter intensity corrected (.+)"),
            *("Reporter intensity (.+)", "Intensity (.+)", "iBAQ (.+)"),
        ),
        metadata="iBAQ peptides|Reporter intensity count.*",
        flags=dict.fromkeys(
            ("Reverse", "Potential contaminant", "Contaminant", "Only identified by site"), r"\+"
        ),
    ),
    Tool(
        "FragPipe's TMT-Integrator",
        "ReferenceIntensity",
        ("Index",),
        ("Gene",),
        last_metadata="ReferenceIntensity",
    ),
    Tool(
        "FragPipe",
        ".+ (Intensity|Spectral Count)",
        ("Modified Sequence", "Peptide Sequence", "Protein", "Protein ID"),
        ("Gene", "Gene Names"),
        tuple(
            f"(.+?) {method}{peptides}{what}"
            for method, what in (
                ("MaxLFQ ", "Intensity"),
                ("", "Intensity"),
                ("", "Spectral Count"),
            )
            for peptides in ("", "Razor ", "Unique ", "Total ")
        ),
        metadata="(Combined|Summarized) (Unique |Total |Razor )?Spectral Count"
        "|(Unique|Total|Razor) (Intensity|Spectral Count)",
        flags={"Protein": "(contam|rev)_.*"},
    ),
    Tool(
        "Spectronaut",
        r"(.+\.)?PG\.(MS[12])?Quantity",
        ("PG.ProteinGroups", "PG.ProteinAccessions", "PG.UniProtIds", "PG.Genes"),
        ("PG.Genes",),
        tuple(rf"(?:\[\d+\] |X\.\d+\.\.)?(.+)\.PG\.{x}Quantity" for x in ("", "MS2", "MS1")),
        long=("PG.ProteinGroups", "R.FileName", "PG.Quantity"),
    ),
    Tool(
        "Proteome Discoverer",
        "Abundances? .+",
        ("Accession",),
        ("Gene Symbol", "Gene"),
        (
            *("Abundances Normalized (.+)", "Abundance (.+)"),
            *("Abundances Scaled (.+)", "Abundances Grouped (.+)"),
        ),
        metadata="Abundances? (Grouped )?(Ratios?|CV|Counts?|Standard Error) .*",
        flags={"Contaminant": r"true|\+|x"},
    ),
)


def tool_of(header: Sequence[str]) -> Tool | None:
    if list(header[:6]) == FEATURE_COUNTS:
        # --extraAttributes puts more columns before the samples.
        first = next((at for at, name in enumerate(header) if is_alignment(name)), 6)
        return Tool("featureCounts", "", ("Geneid",), last_metadata=header[first - 1])
    keys = set(map(plain, header))
    for tool in _TOOLS:
        if keys & set(map(plain, tool.ids)) and any(_fits(tool.sign, name) for name in header):
            return tool
    return None


def run_names(files: Sequence[str]) -> list[str]:
    """The files of a mass spectrometer without their folders and endings, if they still differ."""
    if not all(re.search(f"{_RUN}$", name, re.I) for name in files):
        return list(files)
    return short_names([re.sub(f"{_RUN}$", "", name, flags=re.I) for name in files])


def study_factors(samples: Sequence[str]) -> dict[str, list[str]]:
    """Proteome Discoverer names a sample as in "F1: 126, Sample, WT, 6h"."""
    matches = [re.fullmatch(r"F\d+: (?:\w+, )??(?i:Sample|Control), (.+)", x) for x in samples]
    return {"factors": [x[1].replace(", ", "_") for x in matches if x]} if all(matches) else {}


def _fits(pattern: str, heading: str) -> re.Match[str] | None:
    return re.fullmatch(pattern.replace(" ", "[ ._:()（）]+"), heading, re.IGNORECASE)
