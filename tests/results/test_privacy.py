"""Results are passed on, so they hold no path, and nothing of the sheet that was not asked for."""

import getpass
import json
import socket

import numpy as np
import pytest
import yaml

import compoclust as cc
from compoclust.cli import main
from compoclust.privacy import hide_folders, without_folders

from helpers import TOY, run_cli, sets, tsv, unpacked

COUNTS = tsv(TOY / "counts.tsv", index_col=0).select_dtypes("number")
SHEET = tsv(TOY / "samples.tsv").assign(
    record_number=70410 + 13 * np.arange(12),
    ward=["east_wing", "west_wing"] * 6,
    bmi=np.linspace(20, 31, 12),
)


@pytest.mark.parametrize(
    ("traits", "found"),
    [
        (None, {"condition"}),
        (["bmi"], {"bmi"}),
        ("all", {"condition", "record_number", "ward", "bmi"}),
    ],
)
def test_traits_are_the_conditions_unless_more_are_named(traits, found):
    result = cc.cluster(COUNTS, SHEET, traits=traits, k_max=4, selection=4)
    assert set(result.traits["trait"]) == found


def test_the_terminal_and_init_offer_the_columns_that_identify_no_one(tmp_path, capsys):
    SHEET.to_csv(tmp_path / "s", index=False)
    files = [str(TOY / "counts.tsv"), "--samples", str(tmp_path / "s")]
    assert main(["check", *files]) == 0
    assert "`traits: [ward, bmi]`, or set `traits: all`" in capsys.readouterr().out
    assert main(["init", *files, "--out", str(tmp_path)]) == 0
    drafted = yaml.safe_load((tmp_path / "config.yaml").read_text())
    assert drafted["traits"] == ["condition", "ward", "bmi"]


@pytest.mark.parametrize("names", ["short", "paths"])
def test_no_result_holds_a_folder_a_user_or_a_host(names, tmp_path):
    (folder := tmp_path / "Secret Lab").mkdir()
    paths = [f"/data/Secret Lab/{name}.bam" for name in COUNTS]
    table = COUNTS.set_axis(paths, axis=1).assign(
        **{"/data/Secret Lab/spare.bam": COUNTS.iloc[:, 0]}
    )
    title = f"Counted by {getpass.getuser()} on {socket.gethostname()}"
    (folder / "t.tsv").write_text(f"{title}\n{table.to_csv(sep=chr(9))}")
    sheet = SHEET.assign(sample=paths) if names == "paths" else SHEET
    sheet.to_csv(folder / "s.csv", index=False)
    (folder / "terms.tsv").write_bytes((TOY / "annotation.tsv").read_bytes())
    settings = {"transforms": "clr", "k_max": 11, "enrichment.annotation": folder / "terms.tsv"}
    out = folder / "run"
    run_cli("run", folder / "t.tsv", "--samples", folder / "s.csv", *sets(settings), "--out", out)
    text = unpacked(out / "results")
    assert all(name in text for name in ("t.tsv", "spare.bam", "terms.tsv"))
    for private in ("Secret", str(tmp_path), "Counted by", "east_wing", "70423"):
        assert private not in text
    record = json.loads((out / "results/provenance.json").read_text())
    assert (record["config"]["counts"], record["inputs"][0]["path"]) == ("t.tsv", "t.tsv")


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("/home/me/t.tsv: no rows. See /home/me/run/a.log.", "t.tsv: no rows. See a.log."),
        ("/My Files/t.tsv: no rows.", "t.tsv: no rows."),
        ("Left out '/a b/c.bam', 'C:\\\\Users\\\\me\\\\d.bam'.", "Left out 'c.bam', 'd.bam'."),
        ("'Trp53+/-/Rb' and/or a / b / c, 1/2/3", "'Trp53+/-/Rb' and/or a / b / c, 1/2/3"),
    ],
)
def test_folders_leave_a_sentence_and_other_slashes_stay(text, shown):
    assert hide_folders(text, ["/My Files/t.tsv"]) == shown


@pytest.mark.parametrize(
    ("names", "shown"),
    [
        (["/home/me/a.bam", "../../me/b.bam"], ["a.bam", "b.bam"]),
        (["/home/me/a/out.bam", "/home/me/b/out.bam"], ["a/out.bam", "b/out.bam"]),
        (["wt/1", "+/-", "../../up"], ["wt/1", "+/-", "../../up"]),
    ],
)
def test_only_names_that_are_paths_are_shortened(names, shown):
    assert without_folders(names) == shown
