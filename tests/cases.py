"""Random experiments with planted patterns, and random settings for them. For Hypothesis."""

import os
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
import pandas as pd
import yaml
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

ROWS, PATTERNS, PLANTED = 300, 3, 40  # the last in each pattern
QUICK = {"k_max": 11, "effort": 0.1}


def examples(count):
    """Always the same ones. COMPOCLUST_TEST_EXAMPLES multiplies their number."""
    return settings(
        max_examples=count * int(os.environ.get("COMPOCLUST_TEST_EXAMPLES", 1)),
        derandomize=True,
        deadline=None,
        phases=[Phase.explicit, Phase.generate],  # shrinking would take minutes
        suppress_health_check=list(HealthCheck),
    )


@dataclass(frozen=True)
class Design:
    groups: int = 3
    times: int = 1
    replicates: int = 3
    adjustment: str | None = None  # the setting that names the column `extra`
    gaps: bool = False
    input_type: str = "counts"
    held_out: bool = False
    seed: int = 0

    def sheet(self):
        cells = product(range(self.groups), range(self.times), range(self.replicates))
        sheet = pd.DataFrame(cells, columns=["group", "day", "extra"])
        sheet["group"] = np.array(["control", "drug", "diet"])[sheet["group"]]
        if self.adjustment == "covariates":
            sheet["extra"] = np.random.default_rng(self.seed).normal(size=len(sheet)).round(3)
        used = ["group"] * (self.groups > 1) + ["day"] * (self.times > 1)
        sheet = sheet[used + ["extra"] * bool(self.adjustment)]
        return sheet.rename(index="s{:03}".format).reset_index(names="sample")

    def counts(self):
        """The first rows follow waves over the conditions, a third of a turn apart."""
        random, conditions = np.random.default_rng(self.seed), self.groups * self.times
        turns = np.repeat(np.arange(conditions) / min(conditions, 9), self.replicates)
        waves = [1.5 * np.cos(2 * np.pi * (turns + at / PATTERNS)) for at in range(PATTERNS)]
        logs = np.zeros((ROWS, len(turns)))
        logs[: PATTERNS * PLANTED] = np.repeat(waves, PLANTED, axis=0)
        means = random.lognormal(6.5, 0.8, (ROWS, 1)) * np.exp2(logs)
        counts = random.poisson(random.gamma(40, means / 40)).astype(float)
        logs = np.log2(counts / 7 + 1)  # those of whole counts would be read as the counts
        values = {"abundances": counts / 7, "values": logs}.get(self.input_type, counts)
        gaps = (random.random(counts.shape) < 0.04) & self.gaps
        ids = pd.Index([f"g{at:03}" for at in range(ROWS)], name="gene")
        return pd.DataFrame(values.round(4), ids, self.sheet()["sample"].tolist()).mask(gaps)

    def data(self):
        """The settings of one data set, with its two tables."""
        data = {"counts": self.counts(), "samples": self.sheet(), "input_type": self.input_type}
        data |= {"condition": "group"} if self.groups > 1 else {}
        data |= {"time": "day"} if self.times > 1 else {}
        data |= {self.adjustment: "extra"} if self.adjustment else {}
        data |= {"missing": "impute"} if self.gaps else {}
        if self.held_out:
            data |= {"held_out": True, "counts": data["counts"][::3]}
        return data


@dataclass(frozen=True)
class Case:
    designs: tuple[Design, ...]
    settings: dict = field(default_factory=dict)

    def arguments(self, change=lambda data: data, order=slice(None)):
        """Of `cluster`. Each data set goes through `change`, and they are taken in this `order`."""
        sets = [(f"set{at}", change(design.data())) for at, design in enumerate(self.designs)]
        data = sets[0][1] if len(sets) == 1 else {"counts": None, "datasets": dict(sets[order])}
        return QUICK | data | self.settings

    def config_in(self, folder, change=lambda data: data):
        def saved(data):
            data = change(data)
            for key in ("counts", "samples"):
                path = folder / f"{len(list(folder.iterdir()))}.tsv"
                data[key].to_csv(path, sep="\t", index=key == "counts", na_rep="NA")
                data[key] = str(path)
            return data

        (path := folder / "config.yaml").write_text(
            yaml.safe_dump(self.arguments(saved), sort_keys=False)
        )
        return path


def _sometimes(*values):
    return st.sampled_from([None] * len(values) + list(values))


@st.composite
def designs(draw, shapes):
    """`shapes` are numbers of groups, times and replicates."""
    return Design(
        *draw(st.sampled_from(shapes)),
        adjustment=draw(_sometimes("batch", "subject", "covariates")),
        gaps=draw(st.booleans()),
        input_type=draw(st.sampled_from(["counts", "counts", "abundances", "values"])),
        seed=draw(st.integers(0, 99)),
    )


REPLICATED = [(3, 1, 4), (2, 3, 3), (1, 5, 3), (1, 54, 2)]
_SHAPES = [*REPLICATED, (2, 1, 3), (3, 1, 1), (2, 2, 2), (2, 10, 1), (1, 60, 1)]
_OF_A_SWEEP = {
    "model": ["spherical", "gaussian", "poisson"],
    "selection": ["gain", "slope", "DBI", 3],
    "replicates": ["keep", "average"],
}
_RARER = {
    "test": ["interaction", "group", "day", "nonsense"],
    "reference": ["control", "0", "control_0"],
    "min_fold": [None, 1.2, 100],
    "changing": [None, 0.01, 0.5],
    "normalization": ["total", "deseq", "upper_quartile", "median"],
    "sample_weights": [False],
    "trim": [0.05],
}


@st.composite
def cases(draw):
    """Any of them may be one that is refused."""
    preset = draw(st.sampled_from(["patterns", "paper", "modules"]))
    count = 1 if preset == "modules" else draw(st.sampled_from([1, 1, 2, 3]))
    chosen = [draw(designs(_SHAPES)) for _ in range(count)]
    if count == 3:
        chosen[0] = replace(chosen[0], held_out=True)
    options = _RARER | ({} if preset == "modules" else _OF_A_SWEEP)
    keys = draw(st.lists(st.sampled_from(list(options)), max_size=3, unique=True))
    keys += ["model"] * (preset != "modules" and draw(st.booleans()))
    given = {"preset": preset} | {key: draw(st.sampled_from(options[key])) for key in keys}
    if preset == "paper":
        closed = count == 1 and chosen[0].input_type != "values" and "reference" not in given
        given["transforms"] = [
            draw(st.sampled_from(["shape", "identity", *["clr", "logclr"] * closed]))
        ]
    if given.get("model") == "gaussian":
        given["covariances"] = ["EII", "VVI"]
    return Case(tuple(chosen), given)
