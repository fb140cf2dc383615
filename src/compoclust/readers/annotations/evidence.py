"""GO's evidence codes, and the choice of annotations by them."""

from collections import Counter
from dataclasses import dataclass, field

from compoclust.config.settings import EnrichmentSettings
from compoclust.errors import InputError, listing, quoted, suggestion

# GPAD gives a class of the Evidence and Conclusion Ontology in place of a code. These are the
# classes that the codes stand for.
_CLASSES = {
    **{"EXP": [269], "IDA": [314], "IPI": [353], "IMP": [315], "IGI": [316], "IEP": [270]},
    **{"HTP": [6056], "HDA": [7005], "HMP": [7001], "HGI": [7003], "HEP": [7007]},
    **{"IBA": [318], "IBD": [319], "IKR": [320], "IRD": [321], "ISS": [250], "ISO": [266]},
    **{"ISA": [247], "ISM": [255], "IGC": [317, 354], "RCA": [245], "TAS": [304], "NAS": [303]},
    **{"IC": [305], "ND": [307], "IEA": [249, 256, 265, 363, 366, 501, 7322, 7669]},
}
_CODE_OF = {f"ECO:{number:07}": code for code, numbers in _CLASSES.items() for number in numbers}


def is_evidence(cell: str) -> bool:
    return cell.upper() in _CLASSES or cell.startswith("ECO:")


@dataclass
class Evidence:
    """Call `keeps` for each annotation, and then `check`."""

    options: EnrichmentSettings
    seen: Counter[str] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        self.wanted = {code.strip().upper() for code in self.options.evidence or ()}
        self.unwanted = {code.strip().upper() for code in self.options.exclude_evidence}
        self.chooses = bool(self.wanted or self.unwanted)

    def keeps(self, cell: str) -> bool:
        if not self.chooses:
            return True
        written = cell.upper().replace(",", " ").replace(";", " ").replace("|", " ").split()
        self.seen.update(written)
        return any(
            not names & self.unwanted and (names & self.wanted or not self.wanted)
            for names in ({code, _CODE_OF.get(code)} for code in written or [""])
        )

    def check(self, source: str) -> list[str]:
        """Refuse codes that neither GO nor the source has. Returns warnings."""
        if self.chooses and not self.seen:
            raise InputError(
                f"{source} has no evidence codes to choose by. "
                "Unset `evidence` and `exclude_evidence`, or use a GAF file."
            )
        named = self.wanted | self.unwanted
        for code in sorted(named - {*self.seen, *_CLASSES, *_CODE_OF}):
            raise InputError(
                f"{quoted(code)} is no evidence code of GO or of {source}. "
                + suggestion(code, _CLASSES)
            )
        odd = sorted(x for x in self.seen.keys() - named - _CODE_OF.keys() if x.startswith("ECO:"))
        if not odd:
            return []
        return [
            f"{sum(self.seen[x] for x in odd):,} annotations have a finer class of evidence than "
            f"GO's codes ({listing(odd)}), and were {'dropped' if self.wanted else 'kept'}. "
            "Name these classes in `evidence` or `exclude_evidence` to choose by them."
        ]
