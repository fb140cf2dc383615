"""`compoclust init`."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from compoclust.cli import main
from compoclust.readers.sheets.replicates import replicate_groups

from helpers import TOY, read, tsv

NAMES = [f"{line}_{time}_rep{n}" for line in ("wt", "ko") for time in ("12h", "2h") for n in (1, 2)]
RANDOM = np.random.default_rng(0)
COUNTS = pd.DataFrame(
    RANDOM.poisson(RANDOM.lognormal(5, 2, (200, 1)), (200, 8)), [f"g{x}" for x in range(200)], NAMES
)


@pytest.mark.parametrize(
    ("names", "groups"),
    [
        ("a1 a2 b1 b2", "a a b b"),
        ("GSM1_wt.1 GSM2_wt.2 GSM3_ko.1 GSM4_ko.2", "wt wt ko ko"),
        ("wt_1_S1_L001 wt_2_S2_L001 ko_1_S3_L001 ko_2_S4_L001", "wt wt ko ko"),
        ("rep1_wt_5min rep2_wt_5min rep1_ko_5min rep2_ko_5min", "wt_5min wt_5min ko_5min ko_5min"),
        ("wt_rep1_ACGT wt_rep2_TTAG ko_rep1_GGCA ko_rep2_CCTA", "wt wt ko ko"),
        ("M1A M1B M12A M12B", "M1 M1 M12 M12"),
        ("NC_6 NC_6.1 NC_6.2 NC_12 NC_12.1", "NC_6 NC_6 NC_6 NC_12 NC_12"),
        ("R1_rep1 R1_rep2 R3_rep1 R3_rep2", "R1 R1 R3 R3"),
        ("R1_1 R1_2 R2_1 R2_2", "R1 R1 R2 R2"),
        ("R1_wt R2_wt R1_ko R2_ko", "wt wt ko ko"),
        ("wt_2 wt_3 wt_4 ko_2 ko_3 ko_4", "wt wt wt ko ko ko"),
        ("3_dpi_1 3_dpi_2 5_dpi_1 5_dpi_2", "3_dpi 3_dpi 5_dpi 5_dpi"),
        ("wt_dpi1 wt_dpi3 ko_dpi1 ko_dpi3", ""),
        ("wt_hour_1 wt_hour_2 ko_hour_1 ko_hour_2", ""),
        ("s1 s2 s3 s4", ""),
        ("wt_0 wt_6 ko_0 ko_6", ""),
        ("wt_day1 wt_day2 ko_day1 ko_day2", ""),
        ("wt_6 wt_24 ko_6 ko_24", ""),
        ("SRR1 SRR2 ERR3 ERR4", ""),
    ],
)
def test_replicates_are_told_by_name(names, groups):
    assert replicate_groups(names.split()) == groups.split()


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (COUNTS, {"input_type": "counts", "time": "time"}),
        (COUNTS / COUNTS.sum() * 1e6, {"input_type": "abundances"}),
        (np.log2(COUNTS + 0.5), {"input_type": "values", "transforms": ["shape"]}),
        (COUNTS[:9] % 40, {"min_mean": None, "selection": "gain"}),
    ],
)
def test_what_is_written_is_fit_to_run(frame, expected, tmp_path, capsys):
    path, out = tmp_path / "it's: #1.csv", tmp_path / "draft"
    frame.to_csv(path)
    assert main(["init", str(path), "--out", str(out), "--set", "seed=7"]) == 0
    written = yaml.safe_load((out / "config.yaml").read_text())
    assert written.items() >= (expected | {"seed": 7}).items()
    assert tsv(out / "samples.tsv")["condition"].tolist() == [name[:-5] for name in NAMES]
    assert main(["check", "--config", str(out / "config.yaml")]) == 0
    assert "wt_2h_rep2\twt_2h" in capsys.readouterr().out.split("wt_12h_rep1")[0]


def test_nothing_is_overwritten_or_left_behind(tmp_path, capsys):
    (tmp_path / "config.yaml").write_text("mine")
    assert main(["init", str(TOY / "counts.tsv"), "--out", str(tmp_path)]) == 2
    assert "already has 'config.yaml'" in capsys.readouterr().err
    arguments = ["--out", str(tmp_path / "new"), "--set", "min_mean=1e9"]
    assert main(["init", str(TOY / "counts.tsv"), *arguments]) == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"config.yaml": "mine"}


def test_a_table_with_no_sheet_points_to_init():
    assert "compoclust init" in "".join(read(TOY / "counts.tsv").notes)
    assert "init" not in "".join(read(TOY / "counts.tsv", samples=TOY / "samples.tsv").notes)


@pytest.fixture
def drafted(tmp_path):
    def go(counts, sheet=None):
        """The settings, those marked as guesses, and the suggestions, which must all run."""
        counts.to_csv(tmp_path / "t")
        options = ["--out", str(tmp_path), "--set", "seed=7"]
        if sheet:
            pd.DataFrame(sheet, counts.columns).to_csv(tmp_path / "own", index_label="sample")
            options += ["--samples", str(tmp_path / "own")]
        assert main(["init", str(tmp_path / "t"), *options]) == 0
        assert (tmp_path / "samples.tsv").exists() == (not sheet)
        text = (tmp_path / "config.yaml").read_text()
        offers = yaml.safe_load("\n".join(re.findall(r"# SUGGESTION: .*\n# (.*)", text)))
        del offers["enrichment"]
        if offers.get("batch") == "batch":  # a column that is still to be added
            del offers["batch"]
        (tmp_path / "all.yaml").write_text(text + yaml.safe_dump(offers))
        assert main(["check", "--config", str(tmp_path / "all.yaml")]) == 0
        return yaml.safe_load(text), set(re.findall(r"# GUESS: .*\n(\w+):", text)), offers

    return go


@pytest.mark.parametrize(
    ("names", "times"),
    [
        ("a_0h_1 a_0h_2 a_0_5h_1 a_0_5h_2 a_1_5h_1 a_1_5h_2", "0h 0h 0.5h 0.5h 1.5h 1.5h"),
        ("a_dpi1 a_dpi3 a_dpi5 b_dpi1 b_dpi3 b_dpi5", "dpi1 dpi3 dpi5 dpi1 dpi3 dpi5"),
        ("a_hour_1 a_hour_2 a_hour_4 b_hour_1 b_hour_2 b_hour_4", "hour_1 hour_2 hour_4 " * 2),
        ("a_2D_1 a_2D_2 a_3D_1 a_3D_2 b_2D_1 b_2D_2", ""),
    ],
)
def test_times_in_names(names, times, drafted, tmp_path):
    settings, guesses, _ = drafted(COUNTS.iloc[:, :6].set_axis(names.split(), axis=1))
    assert list(tsv(tmp_path / "samples.tsv").get("time", [])) == times.split()
    assert guesses == settings.keys() - {"counts", "seed"}
    assert ("time" in guesses) == bool(times)


def test_a_group_by_time_design_with_gaps(drafted):
    settings, guesses, offers = drafted(COUNTS.mask(np.eye(200, 8, dtype=bool)))
    assert (settings["missing"], "missing" in guesses) == ("impute", True)
    assert offers == {"preset": "patterns", "test": "interaction", "reference": "wt"}


def test_donors_in_names(drafted, tmp_path):
    names = [f"{drug}_donor{n}" for drug in ("mock", "drug") for n in range(1, 5)]
    assert drafted(COUNTS.set_axis(names, axis=1))[2]["subject"] == "subject"
    sheet = tsv(tmp_path / "samples.tsv")
    assert (sheet["condition"] + "_" + sheet["subject"]).tolist() == names


@pytest.mark.parametrize("heading", ["donorID", "line"])
def test_the_users_own_sheet(heading, drafted):
    sheet = {
        "dex": ["control"] * 4 + ["treated"] * 4,
        heading: list("abcdabcd"),
        "RIN": [7.1, 8.4, 9.0, 6.6, 7.7, 9.3, 8.1, 7.0],
        "age": [31, 45, 52, 67] * 2,  # which the subjects already account for
        "reads": RANDOM.integers(1e6, 1e7, 8),
    }
    offers = drafted(COUNTS, sheet)[2]
    assert offers == {"preset": "patterns", "subject": heading, "covariates": ["RIN"]}


def test_groups_that_the_table_brings(drafted, tmp_path):
    long = COUNTS.melt(var_name="sample", ignore_index=False)
    parts = long["sample"].str.split("_")
    settings, guesses, _ = drafted(long.assign(genotype=parts.str[0], hour=parts.str[1]))
    assert (settings["time"], "time" in guesses) == ("hour", True)
    assert tsv(tmp_path / "samples.tsv")["condition"].tolist() == ["wt"] * 4 + ["ko"] * 4


def test_a_few_columns_of_ratios_do_not_make_a_table_of_logs(tmp_path, capsys):
    (COUNTS + 0.5).assign(change=RANDOM.normal(size=200)).to_csv(tmp_path / "t")
    assert main(["init", str(tmp_path / "t"), "--out", str(tmp_path)]) == 2
    assert "`annotation_columns: [change]`" in capsys.readouterr().err


@pytest.mark.parametrize("sheet", [None, {"sex": list("fm") * 12, "plate": list("aabb") * 6}])
def test_a_cohort(sheet, drafted):
    counts = RANDOM.poisson(RANDOM.lognormal(6, 1, (200, 1)), (200, 24))
    offers = drafted(pd.DataFrame(counts, COUNTS.index).add_prefix("s"), sheet)[2]
    assert offers == {"preset": "modules"} | ({"batch": ["plate"]} if sheet else {})
