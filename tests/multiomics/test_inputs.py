import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from compoclust import InputError
from compoclust.applications.multiomics.design import read_design
from compoclust.applications.multiomics.inputs import read_study
from compoclust.applications.multiomics.jobs import count_jobs
from compoclust.applications.multiomics.settings import MultiomicsConfig
from compoclust.cli import main
from compoclust.config.plan import resolve
from compoclust.runner.planning.run import Run

from helpers import TOY

NAMES = [f"s{at}" for at in range(1, 9)]
TABLE = pd.DataFrame(np.arange(24.0).reshape(8, 3) ** 2, NAMES, ["f1", "f2", "f3"])


@pytest.fixture
def config(tmp_path):
    """Settings for a sheet of these columns, and these tables."""

    def written(tables=(TABLE,), options=None, top=None, **columns):
        sheet = {"sample": NAMES, "y": range(8)} | columns
        pd.DataFrame({x: y for x, y in sheet.items() if y is not None}).to_csv(
            tmp_path / "sheet.csv", index=False
        )
        files = {name: str(tmp_path / f"{name}.csv") for name in "ab"[: len(tables)]}
        for table, file in zip(tables, files.values(), strict=True):
            table.to_csv(file, index=not isinstance(table.index, pd.RangeIndex))
        given = {"tables": files, "samples": str(tmp_path / "sheet.csv")} | (options or {})
        return MultiomicsConfig(resolve({"multiomics": given} | (top or {})))

    return written


@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize("names", [NAMES, list("83571246")])
def test_each_table_is_turned_by_its_sample_names(config, transpose, names):
    table = TABLE.set_axis(names).rename_axis(index="sample", columns="protein")
    study = read_study(config([table[::-1], table.T], top={"transpose": transpose}, sample=names))
    for omic in study.omics:
        assert_array_equal(omic.values, TABLE)
        assert omic.features == ["f1", "f2", "f3"]


def test_numbered_samples_are_not_taken_for_numbered_features(config):
    names = list("12345678")
    table = pd.DataFrame(
        np.arange(81.0).reshape(9, 9) ** 2, [*names, "x"], [f"m_{x}" for x in range(9)]
    )
    study = read_study(config([table[1:]], top={"missing": "drop"}, sample=names))
    assert_array_equal(study.omics[0].values, table[1:8])


def test_the_outcome_among_the_features_is_left_out(config):
    study = read_study(config([TABLE, TABLE.assign(Y=range(8))]))
    assert (study.omics[1].features, study.warnings) == (["f1", "f2", "f3"], [])
    assert_array_equal(study.omics[1].values, TABLE)
    assert "Left out 'Y', as it is the outcome" in study.notes[-1]


@pytest.mark.parametrize(
    ("name", "values", "sign"),
    [("Y", [3, 1, 4, 1, 5, 9, 2, 6], "name"), ("days", range(0, 56, 7), "values")],
)
def test_a_feature_that_may_be_the_outcome(config, name, values, sign):
    tables = [TABLE.assign(**{name: values})]
    with pytest.raises(InputError, match=f"'{name}' of 'a' has the {sign} .*outcome_features"):
        read_study(config(tables))
    dropped, kept = (read_study(config(tables, {"outcome_features": x})) for x in ("drop", "keep"))
    assert (dropped.omics[0].features, dropped.warnings) == (["f1", "f2", "f3"], [])
    assert (kept.omics[0].features[-1], len(kept.warnings)) == (name, sign == "values")


def test_a_marker_may_match_few_classes_by_chance(config):
    study = read_study(config([TABLE.assign(microbe=[0, 1] * 4)], y=["ill", "well"] * 4))
    assert (study.omics[0].features[-1], study.warnings) == ("microbe", [])


def test_samples_with_no_outcome(config):
    y = ["NA", 1, "", 3, 4, 5, 6, 7]
    with pytest.raises(InputError, match=r"line 2: .* 2 of 8 samples: 's1', 's3'.*missing: drop"):
        read_study(config(y=y))
    study = read_study(config(y=y, top={"missing": "drop"}))
    assert_array_equal(study.design.outcome.values, [1, 3, 4, 5, 6, 7])
    assert_array_equal(study.omics[0].values, TABLE.drop(["s1", "s3"]))
    assert "no outcome, 2 of 8 samples: 's1', 's3'" in study.notes[0]


@pytest.mark.parametrize("turn", [lambda x: x, lambda x: x.T], ids=["rows", "columns"])
@pytest.mark.parametrize("gap", [TABLE.drop("s2"), TABLE.drop("s2").reindex(NAMES)])
def test_a_sample_that_one_omic_lacks(config, gap, turn):
    with pytest.raises(InputError, match=r"b.csv: 's2'.*missing: drop"):
        read_study(config([TABLE, turn(gap)]))
    holed = TABLE.copy()
    holed.loc["s2", "f1"] = holed.loc["s3", "f3"] = np.nan
    study = read_study(config([holed.T, turn(gap)], top={"missing": "drop"}))
    assert study.design.samples == study.design.subjects == [NAMES[0], *NAMES[2:]]
    assert_array_equal(study.design.outcome.values, [0, 2, 3, 4, 5, 6, 7])
    assert_array_equal(study.omics[0].values, TABLE.drop("s2")[["f1", "f2"]])
    assert "as 'b' lacks them: 's2'" in " ".join(study.notes)


def test_with_no_subject_column_each_sample_is_one(config):
    study = read_study(config())
    assert (study.design.subjects, study.warnings) == (NAMES, [])
    assert "each sample is its own subject" in study.notes[0]


@pytest.mark.parametrize("heading", ["mouse", "donor_id", "Patient No.", "USUBJID"])
def test_a_heading_settles_the_subjects(config, heading):
    design = read_design(
        config(subject=NAMES, patient_site=[*"uvw", *"uvwuv"], **{heading: [*"aabbccdd"]})
    )
    assert design.subjects == list("abcd")
    assert design.notes[0] == f"The subjects are in {heading!r}."


def test_two_columns_of_subjects(config):
    columns = {"patient": list("aabbccdd"), "donor": list("abcdabcd")}
    with pytest.raises(InputError, match=r"'patient', 'donor'. Set multiomics\.subject"):
        read_design(config(**columns))
    (warning,) = read_study(config(**columns, options={"subject": "donor"})).warnings
    assert "share values of 'patient'" in warning
    study = read_study(config(**columns | {"donor": list("uuuuvvvv")}, options={"outcome": "y"}))
    assert (study.design.subjects, study.warnings) == (list("abcd"), [])


def cohort(sizes, seed=0):
    """Noise that a subject's samples share, a sheet with an outcome for each, and their owners."""
    random, who = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    names = [f"x{number}" for number in random.permutation(len(who))]
    values = random.normal(size=(len(sizes), 40))[who] + random.normal(size=(len(who), 40))
    table = pd.DataFrame(values, names).add_prefix("f")
    return {"tables": [table], "sample": names, "y": random.normal(size=len(sizes))[who]}, who


@pytest.mark.parametrize(
    ("heading", "form", "sizes"),
    [
        ("who", "k{}", [3] * 12),
        ("who", "k{}", [2] * 2 + [1] * 40),
        ("who", "k{}", [25] * 5),
        ("code", "{}", [3] * 12),
        ("code", "{}", [2] * 8 + [1] * 20),
        ("group", "k{}", [3] * 12),
        ("patient_pseudonym", "k{}", [3] * 12),
        ("", "k{}", [3] * 12),
    ],
)
def test_subjects_under_any_heading_are_asked_for(config, heading, form, sizes):
    given, who = cohort(sizes)
    given[heading] = list(map(form.format, who))
    with pytest.raises(InputError, match=f"share values of '{heading}'.*subject: sample`"):
        read_study(config(**given, options={"outcome": "y"}))
    named = read_study(config(**given, options={"outcome": "y", "subject": heading}))
    assert (len(named.design.subjects), named.warnings) == (len(sizes), [])
    apart = read_study(config(**given, options={"outcome": "y", "subject": "sample"}))
    assert len(apart.design.subjects) == len(who)
    assert f"share values of '{heading}'" in apart.warnings[0]


def test_subjects_in_the_samples_names_are_asked_for(config):
    given, who = cohort([3] * 12)
    given["sample"] = given["tables"][0].index = [f"W{x}_{at % 3 + 1}" for at, x in enumerate(who)]
    with pytest.raises(InputError, match=r"start of their names.*add a `subject` column"):
        read_study(config(**given))


@pytest.mark.parametrize("seed", range(10))
def test_an_ordinary_sheet_is_not_taken_to_repeat_subjects(config, seed):
    given, random = cohort([1] * 60, seed)[0], np.random.default_rng(seed + 100)
    age, batch = random.integers(30, 70, 60), np.arange(60) % 5
    given["tables"][0] += (
        np.outer(age / 10, random.normal(size=40)) + random.normal(size=(5, 40))[batch]
    )
    columns = {"age": age, "batch": batch, "bmi": random.integers(19, 35, 60)}
    columns |= {"site": random.choice(list("ABCDE"), 60), "sex": random.choice(list("FM"), 60)}
    study = read_study(config(**given, **columns, options={"outcome": "y"}))
    assert (len(study.design.subjects), study.warnings) == (60, [])


@pytest.mark.parametrize(
    ("cells", "positive", "classes"),
    [
        (["case", "control"], None, ["control", "case"]),
        (["tumour", "Normal"], None, ["Normal", "tumour"]),
        (["Responder", "non-responder"], None, ["non-responder", "Responder"]),
        (["+", "-"], None, ["-", "+"]),
        (["mild", "none"], None, ["none", "mild"]),
        (["b", "a"], None, ["a", "b"]),
        (["case", "control"], "Control", ["case", "control"]),
        (["yes", "no"], False, ["yes", "no"]),
        (["1", "0"], 1, ["0", "1"]),
    ],
)
def test_which_class_is_predicted(config, cells, positive, classes):
    design = read_design(config(y=cells * 4, options={"positive_class": positive}))
    assert design.outcome.classes == classes
    assert [classes[int(code)] for code in design.outcome.values] == cells * 4
    assert f"probability of {classes[1]!r}" in design.notes[-1]


def test_the_outcome_is_taken_only_if_it_has_no_rival(config):
    assert read_design(config(sex=list("FM") * 4)).outcome.name == "y"
    with pytest.raises(InputError, match=r"--outcome.*'age', 'status'"):
        read_design(config(y=None, age=range(8), status=["case", "control"] * 4))


def test_two_numbers_stay_numbers_unless_asked(config):
    design = read_design(config(y=[0, 1] * 4))
    assert not design.outcome.classes
    assert "set multiomics.positive_class to 1" in design.notes[-1]


def test_folds_keep_subjects_whole_and_classes_even(config):
    subject = np.repeat(np.arange(40), 2)
    sheet = pd.DataFrame({"sample": range(80), "subject": subject})
    sheet["y"] = np.where(subject < 10, "case", "control")
    assert "multiomics.folds" in read_design(config(**sheet)).notes[1]
    settings = config(**sheet, options={"folds": 5})
    design = read_design(settings)
    assert "multiomics.folds" not in " ".join(design.notes)
    assert_array_equal(design.fold[::2], design.fold[1::2])
    assert_array_equal(pd.crosstab(design.fold, sheet["y"]), [[4, 12]] * 5)
    assert count_jobs(Run(settings.config)) == 2
    assert_array_equal(
        read_design(config(**sheet[::-1], options={"folds": 5})).fold[::-1], design.fold
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"sample": None, "y": [0, 1] * 4}, "no column of sample names"),
        ({"sample": None}, "no column of sample names"),
        ({"sample": None, "age": range(8), "options": {"outcome": "y"}}, "no column of sample"),
        ({"tables": [TABLE.reset_index(drop=True)]}, "a.csv has no sample names"),
        (
            {"y": ["case", "control", "Case", "control"] * 2, "options": {"outcome": "y"}},
            r"two classes, but its values are 'control' \(4\), 'case' \(2\), 'Case' \(2\)",
        ),
        ({"y": ["a", "b"] * 4, "options": {"positive_class": "c"}}, "are 'a', 'b'. Name one"),
        ({"y": list("abbbbbbb")}, "only one subject of class 'a'"),
        ({"y": [1] * 8}, "same outcome"),
        ({"y": [1, 2, 3, *[""] * 5], "top": {"missing": "drop"}}, "left out, has 3 subjects"),
        ({"tables": [TABLE.mask(TABLE == 16)]}, "is empty or NA"),
    ],
)
def test_what_cannot_be_fitted(config, given, message):
    with pytest.raises(InputError, match=message):
        read_study(config(**given))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text + "s9_visit1\ts9\t12\n", "proteins.tsv: 's9_visit1'"),
        (lambda text: text + "x\ts9\tsoon\n", "line 26: the outcome 'weeks' is 'soon'"),
        (lambda text: "".join(text.splitlines(True)[:10]), "3 subjects"),
    ],
)
def test_the_command_refuses_early(change, message, tmp_path, capsys):
    (tmp_path / "s").write_text(change((TOY / "multiomics/samples.tsv").read_text()))
    files = [
        TOY / "multiomics/proteins.tsv",
        "--samples",
        tmp_path / "s",
        "--out",
        tmp_path / "out",
    ]
    assert main(["multiomics", *map(str, files)]) == 2
    assert message in capsys.readouterr().err
