"""What is a sample, in a file and in memory alike."""

import json

import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from compoclust.config.plan import resolve
from compoclust.config.settings import Sections
from compoclust.errors import InputError
from compoclust.readers.tables.reading import read_table

from helpers import DATA, read

RANDOM = np.random.default_rng(0)
SAMPLES = ["A", "B", "C", "D", "E", "F"]
COUNTS = pd.DataFrame(
    RANDOM.poisson(RANDOM.lognormal(5, 2, (300, 1)), (300, 6)),
    pd.Index([f"g{at}" for at in range(300)], name="gene"),
    SAMPLES,
)
NOISE = RANDOM.random(300)


@pytest.fixture(params=["file", "memory"])
def table_of(request, tmp_path):
    def go(frame, index=True, **settings):
        if request.param == "memory":
            return read_table(Sections(resolve(settings)).read, counts=frame)
        frame.to_csv(tmp_path / "t", sep="\t", index=index)
        return read(tmp_path / "t", **settings)

    return go


@pytest.mark.parametrize(
    "extra",
    [
        dict.fromkeys(["baseMean", "stat", "KO_vs_WT_pvalue", "log2(FC)", "padj.x"], NOISE),
        dict.fromkeys(["logCPM", "LR", "PValue", "Gene end (bp)", "tx_len"], NOISE),
        {"gene_chr": [*range(299), "MT"], "ec": "1.1.1.1", "remark": [*[None] * 299, "odd"]},
        {"coverage": "-", "level": 2, "weight": NOISE, "score": NOISE - 0.5},
        {f"{name}.FPKM": COUNTS[name] / 7 for name in SAMPLES},
        {"distance": RANDOM.integers(-900, 900, 300)},
        {f"RPKM({name})": COUNTS[name] / 7 for name in SAMPLES},
        {f"norm_{name}": COUNTS[name] / 7 for name in SAMPLES},
        {f"{name}_norm": (COUNTS[name] * 1.3).round() for name in SAMPLES},
        {"NCBI gene ID": RANDOM.integers(1e4, 1e5, 300)},
        {"LR": NOISE * 40, "PValue": NOISE},
        {"total_reads": COUNTS.sum(axis=1), "mean_count": COUNTS.mean(axis=1).round(1)},
        {"first": COUNTS[["A", "B", "C"]].mean(axis=1), "rest": COUNTS[["D", "E"]].sum(axis=1)},
        {"Median": COUNTS.median(axis=1), "SD": COUNTS.std(axis=1).round(2)},
        {"WT": 0, "KO": NOISE - 0.5} | {f"{name} CPM": COUNTS[name] / 7 for name in SAMPLES},
    ],
)
def test_annotation_is_set_aside_and_named(extra, table_of):
    table = table_of(COUNTS.assign(**extra))
    assert table.samples == SAMPLES
    assert_array_equal(table.values, COUNTS)
    assert repr(next(iter(extra))) in "".join(table.notes + table.warnings)


@pytest.mark.parametrize(
    ("column", "reason"),
    [
        (RANDOM.binomial(COUNTS["A"], 0.005), "under a hundredth"),
        (COUNTS["A"] * 500, "over a hundred times"),
        (RANDOM.integers(200, 3000, 300), "unrelated"),
        (COUNTS["A"] * 0.93, "fractions"),
    ],
)
def test_an_odd_sample_is_kept_but_what_may_be_none_stops_the_run(column, reason, table_of):
    table = table_of(COUNTS.assign(odd=column))
    assert table.samples == [*SAMPLES, "odd"]
    (finding,) = table.findings
    assert "'odd'" in finding.text
    assert reason in finding.text
    assert finding.stops_run == ("unrelated" in finding.text)


@pytest.mark.parametrize(
    "names",
    [
        ["p1", "p2", "p3", "p1_norm", "p2_norm", "p3_norm"],
        ["TPM1_KO_1", "TPM1_KO_2", "TPM_1", "TPM_2", "CHR_1", "t"],
    ],
)
def test_samples_may_be_named_like_measures(names, table_of):
    table = table_of(COUNTS.set_axis(names, axis=1).assign(padj=NOISE))
    assert (table.samples, table.warnings) == (names, [])


@pytest.mark.parametrize("scale", [1, 0.37])
@pytest.mark.parametrize("names", ["FDR_1 FDR_2 FDR_3", "RPM_A RPM_B RPM_C", "D Width Locus"])
def test_a_name_alone_does_not_set_a_sample_aside(names, scale, table_of):
    frame = (COUNTS * scale).set_axis(["A", "B", "C", *names.split()], axis=1)
    table = table_of(frame, input_type="abundances")
    assert table.samples == list(frame)
    assert repr(frame.columns[-1]) in table.warnings[0]


def test_summaries_of_groups_that_are_not_side_by_side(table_of):
    frame = (COUNTS * 0.37).set_axis([f"{x}_{n}" for n in "123" for x in ("WT", "KO")], axis=1)
    means = {f"{x}_mean": frame.filter(like=x).mean(axis=1) for x in ("WT", "KO")}
    assert table_of(frame.assign(**means).round(2)).samples == list(frame)


def test_equal_or_nearly_empty_samples_are_no_summaries(table_of):
    frame = COUNTS.assign(B=COUNTS["A"], C=COUNTS["A"], D=np.arange(300) == 7).astype(int)
    assert table_of(frame).samples == SAMPLES


@pytest.mark.parametrize("input_type", ["abundances", "values"])
def test_ratios_beside_intensities(input_type, table_of):
    frame = (COUNTS + NOISE[:, None] + 1).assign(**{"Ratio 2h": NOISE - 0.5, "P value 2h": NOISE})
    table = table_of(frame, input_type=input_type)
    assert (table.samples, table.likely_type, table.warnings) == (SAMPLES, "abundances", [])


def test_a_sheet_may_name_the_samples_of_a_chosen_measure(table_of, tmp_path):
    (tmp_path / "s").write_text("sample\n" + "\n".join(SAMPLES))
    both = COUNTS.join((COUNTS / 7).add_suffix("_TPM"))
    table = table_of(both, samples=str(tmp_path / "s"), input_type="abundances")
    assert table.samples == SAMPLES
    assert_allclose(table.values, COUNTS / 7)


@pytest.mark.parametrize("heading", ["entrez", "symbol"])
def test_left_over_row_numbers_are_no_ids(heading, table_of):
    frame = COUNTS.set_axis(range(2, 602, 2)).assign(**{heading: range(7000, 7300)})
    assert table_of(frame).ids == list(map(str, range(7000, 7300)))
    assert table_of(frame.set_axis(range(90000, 90300))).ids[0] == "90000"  # these may be Entrez's


@pytest.mark.parametrize("order", ["gene", "Sample"])
def test_long_tables(order, table_of):
    frame = COUNTS.melt(var_name="Sample", value_name="count", ignore_index=False).reset_index()
    frame = frame.assign(
        tpm=frame["count"] / 7, symbol=frame["gene"].str.upper(), group=frame["Sample"] < "D"
    ).sort_values(order, kind="stable")
    table = table_of(frame, index=False)
    assert_array_equal(table.values, COUNTS.loc[table.ids])
    assert (table.samples, table.names[0], table.warnings) == (SAMPLES, "G0", [])
    assert table.conditions == ["True"] * 3 + ["False"] * 3
    assert_allclose(table_of(frame, input_type="abundances").values, table.values / 7)
    twice = pd.concat([frame, frame[:1]])
    assert table_of(twice, duplicates="sum").values[0, 0] == 2 * COUNTS.iloc[0, 0]
    assert table_of(frame[:-1], missing="drop").incomplete.sum() == 1


def test_a_long_table_with_headings_of_its_own(table_of):
    frame = COUNTS.T.melt(var_name="what", value_name="much", ignore_index=False)
    table = table_of(frame.reset_index(names="where"), index=False)
    assert_array_equal(table.values, COUNTS)
    assert "samples in 'where'" in table.warnings[0]


def test_the_measure_follows_the_input_type_or_the_sheet(table_of, tmp_path):
    both = pd.concat([(COUNTS / 7).add_prefix("TPM "), COUNTS.add_suffix("_readcount")], axis=1)
    assert_array_equal(table_of(both).values, COUNTS)
    assert_allclose(table_of(both, input_type="abundances").values, COUNTS / 7)
    (tmp_path / "s").write_text("sample\nTPM B\nTPM A\n")
    assert_allclose(table_of(both, samples=str(tmp_path / "s")).values, COUNTS[["B", "A"]] / 7)


def test_ids_need_not_come_first(table_of):
    frame = COUNTS.reset_index()
    frame.insert(0, "kind", "coding")
    table = table_of(frame, index=False)
    assert (table.ids, table.samples) == (list(COUNTS.index), SAMPLES)


def test_odd_columns_among_logs_stop_the_run(table_of):
    logs = np.log2(COUNTS + 0.5).assign(w=1, linkage_group=RANDOM.integers(1, 9, 300))
    with pytest.raises(InputError, match=r"'w' has the same value .* 'linkage_group' has whole"):
        table_of(logs, input_type="values").refuse_doubts()


def test_maxquant_leaves_decoys_in(table_of):
    frame = COUNTS.add_prefix("LFQ intensity ").rename_axis("Protein IDs")
    table = table_of(frame.assign(Score=NOISE, Reverse=[*[None] * 299, "+"]))
    assert_array_equal(table.values, COUNTS[:299])


def test_fold_changes_alone_are_samples(table_of):
    frame = pd.DataFrame(dict.fromkeys(["logFC_2h", "padj_2h", "logFC_6h"], NOISE), COUNTS.index)
    assert table_of(frame, input_type="values").samples == ["logFC_2h", "logFC_6h"]


def test_peaks_are_named_by_position(table_of):
    peaks = pd.DataFrame({"chrom": "chr1", "start": range(300), "end": range(9, 309)})
    table = table_of(peaks.join(COUNTS.reset_index(drop=True)))
    assert (table.ids[:2], table.samples) == (["chr1:0-9", "chr1:1-10"], SAMPLES)


@pytest.mark.parametrize("form", ["dense", "sparse", "hdf5", "mothur"])
def test_microbiome_tables(form, tmp_path):
    path, matrix, zones = tmp_path / "t", sparse.coo_array(COUNTS.to_numpy()), list("xxxyyy")
    if form == "mothur":
        frame = COUNTS.T.reset_index(names="Group")
        frame.insert(0, "label", 0.03)
        frame.insert(2, "numOtus", len(COUNTS))
        frame.to_csv(path, sep="\t", index=False)
    elif form == "hdf5":
        with h5py.File(path, "w") as file:
            file["observation/ids"], file["sample/ids"] = list(COUNTS.index), SAMPLES
            file["sample/metadata/zone"] = zones
            for part in ("data", "indices", "indptr"):
                file[f"observation/matrix/{part}"] = getattr(matrix.tocsr(), part)
    else:
        data = COUNTS.to_numpy() if form == "dense" else np.c_[matrix.row, matrix.col, matrix.data]
        rows = [{"id": name, "metadata": None} for name in COUNTS.index]
        columns = [{"id": x, "metadata": {"zone": z}} for x, z in zip(SAMPLES, zones, strict=True)]
        biom = {"rows": rows, "columns": columns, "matrix_type": form, "data": data.tolist()}
        path.write_text(json.dumps(biom))
    table = read(path)
    assert (table.ids, table.samples) == (list(COUNTS.index), SAMPLES)
    assert_array_equal(table.values, COUNTS)
    assert table.conditions == (SAMPLES if form == "mothur" else zones)


@pytest.mark.needs("shared")
def test_maxquant():
    path = DATA / "formats/maxquant/proteinGroups.txt.gz"
    table, frame = read(path, input_type="abundances"), pd.read_csv(path, sep="\t", nrows=8)
    flagged = (frame[["Reverse", "Potential contaminant", "Only identified by site"]] == "+").any(
        axis=1
    )
    wanted = frame[~flagged].filter(like="LFQ intensity ")
    wanted = wanted.loc[:, wanted.any()]
    assert [f"LFQ intensity {name}" for name in table.samples] == list(wanted)
    assert_array_equal(table.values, wanted)
    assert "all zero" in table.warnings[0]
