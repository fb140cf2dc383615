import os
import re
import sys
from pathlib import Path

import pytest

import compoclust as cc
from compoclust.methods.validation.agreement import adjusted_rand, contingency

from helpers import ROOT, TOY, environment, run_command, tsv

KEEP = """
write.table(verdict, "verdict.tsv", sep = "\t")
write.table(genes, "genes.tsv", sep = "\t")
write.table(layer_data(profiles)[c("PANEL", "x", "y")], "points.tsv", sep = "\t")
writeLines(as.character(lengths(row_order(draw(heatmap)))), "slices.txt")
"""


@pytest.mark.slow
@pytest.mark.needs("R:DESeq2", "R:edgeR", "R:ComplexHeatmap", "R:ggplot2")
def test_the_page_for_r_users_runs(tmp_path):
    (tmp_path / "resources").symlink_to(TOY)
    blocks = re.findall(r"```r\n(.*?)```", (ROOT / "docs/r.md").read_text(), re.S)
    (tmp_path / "page.R").write_text("".join(blocks) + KEEP)
    path = environment(PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    done = run_command("Rscript", "page.R", cwd=tmp_path, env=path)
    assert "warning" not in done.stderr.lower()

    deseq, edger = (cc.load(tmp_path / name)["shape"] for name in ("from_deseq", "from_edger"))
    assert deseq.clusters.equals(edger.clusters)
    assert list(tsv(tmp_path / "verdict.tsv")["verdict"]) == ["supported"]
    found = tsv(tmp_path / "genes.tsv").set_index("id")["cluster"]
    truth = tsv(TOY / "noisy/truth.tsv", index_col=0).iloc[:, 0][found.index].factorize()[0]
    assert adjusted_rand(contingency(found.to_numpy(), truth)) > 0.9

    sizes = deseq.centers["size"].tolist()
    assert list(map(int, (tmp_path / "slices.txt").read_text().split())) == sizes
    first = tsv(tmp_path / "points.tsv").query("PANEL == 1")
    scores = tsv(tmp_path / "from_deseq/results/analyses/shape/scores.tsv")
    assert first["y"].tolist() == pytest.approx(scores["1"].tolist())
    assert first["x"].tolist() == [int(name[len("stage")]) for name in scores["sample"]]
    assert all((tmp_path / name).stat().st_size for name in ("heatmap.pdf", "scores.pdf"))
