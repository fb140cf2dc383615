"""Protein tables, with the headings that their tools give them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from helpers import read

RANDOM = np.random.default_rng(0)
SAMPLES, IDS = ["WT_1", "WT_2", "KO_1", "KO_2"], [f"P{at:05}" for at in range(40)]
GENES = [f"G{at}" for at in range(40)]
VALUES = (RANDOM.lognormal(9, 1, (40, 1)) * RANDOM.lognormal(0, 0.2, (40, 4))).round(1)
FILES = [f"F{at}: Sample, {name[:2]}" for at, name in enumerate(SAMPLES, 1)]


def measure(pattern, wanted=False, names=SAMPLES):
    values = VALUES if wanted else (VALUES * RANDOM.uniform(0.1, 0.9, VALUES.shape)).round()
    return {pattern.format(name): column for name, column in zip(names, values.T, strict=True)}


FRAGPIPE = {"Protein": IDS, "Gene": GENES, "Description": "a protein", "Protein Length": 300}
DIANN = {"Protein.Group": IDS, "Protein.Ids": "P1;P2", "Genes": GENES, "N.Sequences": 4}
DISCOVERER = {"Checked": False, "Accession": IDS, "Gene Symbol": GENES, "# PSMs": range(40)}
LAYOUTS = {
    "FragPipe": FRAGPIPE
    | {"Combined Spectral Count": 9}
    | measure("{} Spectral Count")
    | measure("{} Intensity")
    | measure("{} MaxLFQ Unique Intensity")
    | measure("{} MaxLFQ Intensity", True),
    "FragPipe, with no MaxLFQ": FRAGPIPE
    | measure("{} Total Intensity")
    | measure("{} Intensity", True)
    | measure("{} Unique Intensity"),
    "FragPipe, old": {"Protein Group": 1, "SubGroup": "a"}
    | FRAGPIPE
    | measure("{} Total Intensity")
    | measure("{} Razor Intensity", True),
    "FragPipe, through R": FRAGPIPE | measure("{}.Spectral.Count") | measure("{}.Intensity", True),
    "DIA-NN": DIANN | measure("D:\\ms\\{}.raw", True),
    "DIA-NN, with a tab at each line's end": DIANN | measure("{}.d", True) | {"": ""},
    "DIA-NN, converted": DIANN | measure("/ms/{}.raw.dia", True),
    "DIA-NN, renamed": DIANN | measure("{}", True),
    "Spectronaut": {"PG.Qvalue": 0.01, "PG.ProteinGroups": IDS, "PG.Genes": GENES}
    | measure("[1] {}.raw.PG.NrOfPrecursorsIdentified")
    | measure("[1] {}.htrms.PG.Quantity", True),
    "Proteome Discoverer": DISCOVERER
    | {"Abundance Ratio: (KO) / (WT)": 1.5, "Abundances (Grouped): WT": 90.5}
    | measure("Abundance: {}", names=FILES)
    | measure("Abundances (Normalized): {}", True, FILES)
    | measure("Abundances Count: {}", names=FILES),
    "Proteome Discoverer, for R": DISCOVERER
    | {"Abundance Ratio KO  WT": 1.5, "Abundance Ratio log2 KO  WT": -0.5}
    | measure("Abundance {}", True),
}


@pytest.fixture
def table_of(tmp_path):
    def go(columns, sheet=None, **settings):
        pd.DataFrame(columns).to_csv(tmp_path / "t", sep="\t", index=False)
        if sheet:
            (tmp_path / "s").write_text("sample\n" + "\n".join(sheet))
            settings["samples"] = tmp_path / "s"
        return read(tmp_path / "t", **{"input_type": "abundances"} | settings)

    return go


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_measure_of_each_sample(layout, table_of):
    table, files = table_of(LAYOUTS[layout]), layout == "Proteome Discoverer"
    assert f"as {layout.partition(',')[0]} writes it" in table.format
    assert (table.ids, table.names, table.warnings) == (IDS, GENES, [])
    assert table.samples == (FILES if files else SAMPLES)
    assert table.conditions == (["WT", "WT", "KO", "KO"] if files else SAMPLES)
    assert_allclose(table.values, VALUES)
    as_counts = table_of(LAYOUTS[layout], input_type="counts")
    assert_allclose(as_counts.values, VALUES)
    assert "`input_type: abundances`" in as_counts.warnings[0]


@pytest.mark.parametrize(
    ("layout", "names"),
    [
        ("DIA-NN", ["KO_1", "WT_1"]),
        ("DIA-NN", ["KO_1.raw", "WT_1.raw"]),
        ("DIA-NN", ["D:\\ms\\KO_1.raw", "D:\\ms\\WT_1.raw"]),
        ("Proteome Discoverer", ["F3", "F1"]),
    ],
)
def test_a_sheet_may_spell_the_runs_in_any_way(layout, names, table_of):
    assert_allclose(table_of(LAYOUTS[layout], names).values, VALUES[:, [2, 0]])


def test_a_sheet_chooses_another_measure(table_of):
    names = [f"{name} Spectral Count" for name in SAMPLES]
    table = table_of(LAYOUTS["FragPipe"], names, input_type="counts")
    assert_allclose(table.values, pd.DataFrame(LAYOUTS["FragPipe"])[names])
    assert table.warnings == []


@pytest.mark.parametrize(
    ("layout", "marks"),
    [
        ("FragPipe", {"Protein": ["contam_sp|P00761|TRYP_PIG", *IDS[1:]]}),
        ("Proteome Discoverer", {"Contaminant": [True] + [False] * 39}),
    ],
)
def test_contaminants_are_set_aside(layout, marks, table_of):
    assert table_of(LAYOUTS[layout] | marks).ids == IDS[1:]


def test_filtered_is_missing(table_of):
    gap = {"[1] KO_2.htrms.PG.Quantity": ["Filtered"] * 30 + list(VALUES[30:, 3])}
    assert table_of(LAYOUTS["Spectronaut"] | gap, missing="drop").incomplete.sum() == 30


def test_a_zero_is_a_gap_to_fill(table_of):
    zeros = {"WT_1 MaxLFQ Intensity": [0, *VALUES[1:, 0]]}
    assert table_of(LAYOUTS["FragPipe"] | zeros, missing="impute").gaps.sum() == 1


def test_tmt_integrator(table_of):
    own = {"Index": IDS, "NumberPSM": range(40), "Gene": GENES, "ReferenceIntensity": 20.5}
    logs = np.log2(VALUES) + 20
    table = table_of(own | dict(zip(SAMPLES, logs.T, strict=True)), input_type="values")
    assert (table.samples, table.names, table.likely_type) == (SAMPLES, GENES, "values")


@pytest.mark.parametrize(
    "headings", ["Run Protein.Group PG.MaxLFQ", "R.FileName PG.ProteinGroups PG.Quantity"]
)
def test_reports_with_a_line_for_each_peptide(headings, table_of):
    lines = [
        (sample, name, VALUES[row, at], RANDOM.random())
        for at, sample in enumerate(SAMPLES)
        for row, name in enumerate(IDS)
        for _ in range(1 + row % 3)
    ]
    table = table_of(pd.DataFrame(lines, columns=[*headings.split(), "Precursor.Quantity"]))
    assert (table.ids, table.samples) == (IDS, SAMPLES)
    assert_allclose(table.values, VALUES)
    assert "no q-value" in table.warnings[0]
