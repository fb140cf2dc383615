"""Real samples: in groups that mean nothing, and in the groups of their own studies.

This uses only the documented interface, so that an older release can run it too.
"""

import json
import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import compoclust as cc

DATA = Path(__file__).parents[2] / "shared/data"
_VALUES = {"input_type": "values"}
_GAPS = _VALUES | {"missing": "impute"}
_TABLES: dict[str, tuple[str, dict[str, Any]]] = {
    "airway": ("airway/counts.csv.gz", {}),
    "bsub": ("regulons/bsub/table.tsv.gz", {}),
    "cdc28": ("cdc28/values.tsv.gz", _GAPS | {"min_fold": None}),
    "eco_osmo": ("regulons/eco_osmo/table.tsv.gz", {}),
    "fission": ("fission/counts.tsv.gz", {}),
    "fly": ("fly/counts.tsv", {}),
    "gasch": ("regulons/gasch/table.tsv.gz", _VALUES),
    "human_cohort": ("human_cohort/values.tsv.gz", _VALUES),
    "kang": ("kang/pseudobulk.tsv.gz", {"min_mean": 5}),
    "liver_rhythm": ("liver_rhythm/counts.tsv.gz", {}),
    "mouse": ("mouse/counts.tsv", {}),
    "mouse_cns": ("mouse_cns/counts.tsv.gz", {}),
    "mouse_liver": ("mouse_liver/female.tsv.gz", _GAPS | {"min_fold": None}),
    "p259": ("p259/counts.csv.gz", {}),
    "staph": ("regulons/staph/table.tsv.gz", _VALUES),
    "tcell": ("tcell/counts.tsv.gz", {}),
    "tcr_phospho": ("tcr_phospho/values.tsv.gz", _GAPS),
    "wy14643": ("wy14643/values.tsv.gz", _VALUES),
}


@cache
def load(name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table, and its sheet by sample."""

    def read(path: Path) -> pd.DataFrame:
        return pd.read_csv(path, sep="," if ".csv" in path.name else "\t", index_col=0)

    table = read(path := DATA / _TABLES[name][0])
    sheet = next(map(read, path.parent.glob("samples.?sv")), pd.DataFrame(index=table.columns))
    return table, sheet.rename_axis("sample")


@dataclass(frozen=True)
class Study:
    table: str
    where: str = ""  # a query that picks the samples
    settings: dict[str, Any] = field(default_factory=dict)

    def sheet(self) -> pd.DataFrame:
        sheet = load(self.table)[1]
        return sheet.query(self.where) if self.where else sheet

    def run(self, sheet: pd.DataFrame, table: pd.DataFrame | None = None, **more: Any) -> Any:
        table = load(self.table)[0][sheet.index] if table is None else table
        settings = {"preset": "patterns"} | _TABLES[self.table][1] | self.settings | more
        if settings["preset"] == "paper" and "input_type" in settings:
            settings["transform"] = "shape"
        with warnings.catch_warnings(action="ignore"):
            return cc.cluster(table, sheet.reset_index(), **settings)


Deal = Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame]


def groups(labels: str, *, within: str = "", subject: str = "") -> Deal:
    """Draw a sample for each label: at each value of `within`, or else all those of a subject."""

    def deal(sheet: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
        sheet = sheet[[column for column in (within, subject) if column]]
        if subject:
            chosen = random.choice(sheet[subject].unique(), len(labels), replace=False)
            group = sheet[subject].map(dict(zip(chosen, labels, strict=True)))
            return sheet.assign(group=group).dropna()
        parts = [part for _, part in sheet.groupby(within)] if within else [sheet]
        return pd.concat(
            part.sample(len(labels), random_state=random).assign(group=list(labels))
            for part in parts
        )

    return deal


def with_covariate(sheet: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Lineage has a large effect, and is unevenly spread over the groups."""
    mixes = {"B": "aaaaabb", "T": "aabbbbb"}
    return pd.concat(
        groups(labels)(sheet[sheet["lineage"] == lineage], random).assign(lineage=lineage)
        for lineage, labels in mixes.items()
    )


def _null(table: str, where: str, deal: Deal, **settings: Any) -> tuple[Study, Deal]:
    return Study(table, where, {"condition": "group"} | settings), deal


def _crossed(column: str, test: str, **settings: Any) -> dict[str, Any]:
    return {"condition": ["group", column], "test": test} | settings


_CEREBELLUM = "tissue == 'Cerebellum'"
# fmt: off
GROUPINGS = {
    "mouse, one zone: 2 against 3": _null("mouse", "condition == 'VZ'", groups("aabbb")),
    "mouse_cns, cerebellum: 2 against 2": _null("mouse_cns", _CEREBELLUM, groups("aabb")),
    "mouse_cns, cerebellum: 3 against 3": _null("mouse_cns", _CEREBELLUM, groups("ab" * 3)),
    "p259, uninfected: 3 groups of 3": _null("p259", "virus == 'none'", groups("abc" * 3)),
    "fission, one time: 3 against 3": _null("fission", "minute == 60", groups("ab" * 3)),
    "liver_rhythm: 3 groups of 2": _null("liver_rhythm", "", groups("abc" * 2)),
    "bsub: 3 against 3": _null("bsub", "", groups("ab" * 3)),
    "eco_osmo: 3 against 9": _null("eco_osmo", "", groups("abbb" * 3)),
    "staph: 4 groups of 3": _null("staph", "", groups("abcd" * 3)),
    "gasch: 5 against 5": _null("gasch", "", groups("ab" * 5)),
    "wy14643: 4 against 4": _null("wy14643", "", groups("ab" * 4)),
    "kang: 3 against 3": _null("kang", "", groups("ab" * 3)),
    "human_cohort: 6 groups of 2": _null("human_cohort", "", groups("abcdef" * 2)),
    "mouse_liver, with gaps: 6 against 6": _null("mouse_liver", "", groups("ab" * 6)),
    "tcr_phospho, with gaps: 4 against 4": _null("tcr_phospho", "", groups("ab" * 4)),
    "human_cohort, with a covariate": _null(
        "human_cohort", "", with_covariate, covariates="lineage"),
    "tcell, paired by donor": _null(
        "tcell", "treatment == 'control'", groups("ab", within="donor"), subject="donor"),
    "mouse_cns, mice within groups": _null(
        "mouse_cns", "", groups("ab" * 4, within="tissue", subject="mouse"),
        **_crossed("tissue", "group", subject="mouse")),
    "p259, donors within groups": _null(
        "p259", "virus == 'HRV'", groups("ab" * 4, subject="donorID"), subject="donorID"),
    "liver_rhythm, interaction with time": _null(
        "liver_rhythm", "", groups("aabb", within="zt"), **_crossed("zt", "interaction")),
    "wy14643, interaction with dose": _null(
        "wy14643", "", groups("ab" * 3, within="dose"), **_crossed("dose", "interaction")),
}
# fmt: on

STUDIES = {
    "airway": Study("airway", "", {"condition": "dex", "subject": "celltype"}),
    "bsub": Study("bsub"),
    "cdc28": Study("cdc28", "", {"time": "time"}),
    "eco_osmo": Study("eco_osmo"),
    "fission": Study("fission", "", {"condition": "strain", "time": "minute"}),
    "fly": Study("fly", "", {"time": "condition"}),
    "liver_rhythm": Study("liver_rhythm", "", {"condition": "diet", "time": "zt"}),
    "mouse": Study("mouse"),
    "p259": Study("p259", "", {"condition": ["IL5", "virus"], "subject": "donorID"}),
    "tcr_phospho": Study("tcr_phospho", "", {"time": "second", "batch": "replicate"}),
    "wy14643": Study("wy14643", "", {"condition": "dose", "time": "day"}),
}


def contrasts() -> Iterator[tuple[str, Study]]:
    """Whole studies, and the small comparisons within them."""

    def each(table: str, query: str, values: list[Any], **settings: Any) -> Iterator[Study]:
        return (Study(table, query.format(value), settings) for value in values)

    stages = ["LC", "6H", "12H", "1D", "2D", "3D", "5D", "7D", "14D", "1M"]
    minutes, tissues = [30, 60, 90, 120, 150], ["Cerebellum", "Spinalcord"]
    cells, hours = list(load("kang")[1]["cell_type"].unique()), [6, 12, 24, 48, 72]
    by_donor, by_mouse = {"subject": "donor"}, {"subject": "mouse"}
    paired = {"condition": "treatment"} | by_donor
    # fmt: off
    studies = [
        *STUDIES.values(),
        *each("bsub", "condition in {}", [stages[at : at + 2] for at in range(9)]),
        *each("eco_osmo", "condition in ['wt_0', 'wt_{}']", minutes),
        *each("eco_osmo", "condition in ['wt_{0}', 'rpoS_{0}']", minutes),
        *each("fission", "strain == 'wt' and minute in [0, {}]", [15, 30, 60, 120, 180],
              condition="minute"),
        *each("mouse", "condition != '{}'", ["CP", "SVZ", "VZ"]),
        *each("liver_rhythm", "zt == {}", [0, 4, 8, 12, 16, 20], condition="diet"),
        *each("liver_rhythm", "diet == '{}'", ["chow", "hfd"], time="zt"),
        *each("tcell", "hour == {}", hours, **paired),
        *each("kang", "cell_type == '{}'", cells, condition="condition", **by_donor),
        *each("mouse_cns", "tissue == '{}'", tissues, condition="time", covariates="sex"),
        *each("wy14643", "dose in [0, 100] and day == {}", [4, 8, 15, 29], condition="dose"),
        *each("human_cohort", "fusion in ['NEG', '{}'] and lineage == 'B'",
              ["BCR/ABL", "ALL1/AF4", "E2A/PBX1"], condition="fusion"),
        Study("human_cohort", "", {"condition": "lineage"}),
        Study("kang", "", {"condition": ["cell_type", "condition"]} | by_donor),
        Study("mouse_cns", "", {"condition": ["time", "tissue"], "test": "time"} | by_mouse),
        Study("p259", "", {"condition": "virus", "subject": "donorID"}),
        Study("tcell", "hour > 0", paired | {"time": "hour", "test": "interaction"}),
        replace(STUDIES["wy14643"], settings=STUDIES["wy14643"].settings | {"test": "interaction"}),
    ]
    # fmt: on
    return ((f"{study.table} {study.where} {study.settings}", study) for study in studies)


def contrast_verdicts() -> dict[str, str]:
    return {name: study.run(study.sheet()).verdict for name, study in contrasts()}


if __name__ == "__main__":
    json.dump(contrast_verdicts(), sys.stdout)
