"""GO's evidence codes, and the choice of annotations by them."""

from collections import Counter
from dataclasses import dataclass, field

from compoclust.config.settings import EnrichmentSettings
from compoclust.errors import InputError, quoted, setting, suggestion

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

    def check(self, source: str) -> None:
        """Refuse codes that neither GO nor the source has, and classes that no code decides."""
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
            return
        drop = setting("enrichment.exclude_evidence", [*sorted(self.unwanted), *odd])
        usual = {_CODE_OF.get(code, code) for code in self.seen} - self.unwanted
        keep = setting("enrichment.evidence", sorted({*(self.wanted or usual), *odd}))
        raise InputError(
            f"{source} has {sum(self.seen[x] for x in odd):,} annotations with a finer class of "
            f"evidence than GO's codes, so the codes cannot choose among them. To keep them, set "
            f"{keep}. To drop them, set {drop}. Each class can also go its own way."
        )
