"""Advice works: following what a refusal or warning says leads to the right reading."""

import anndata
import numpy as np
import pandas as pd
import pytest
from readers.advice import advice

import compoclust as cc
from compoclust.config.sources import parse_yaml
from compoclust.errors import setting

from helpers import profiles_of, read

RANDOM = np.random.default_rng(0)
SAMPLES, IDS = ["a_1", "a_2", "b_1", "b_2"], [f"g{at}" for at in range(120)]
COUNTS = pd.DataFrame(
    RANDOM.poisson(RANDOM.lognormal(6, 1.5, (120, 1)), (120, 4)),
    pd.Index(IDS, name="gene"),
    SAMPLES,
)
NOISE, LOGS = RANDOM.random(120), np.log2(COUNTS + 0.5)
LONG = COUNTS.melt(var_name="sample", ignore_index=False)
ENTREZ = COUNTS.set_axis(range(9000, 9120))
RIGHT = {"ids": IDS, "samples": SAMPLES}
GROUPED = RIGHT | {"conditions": list("aabb")}


def sheet(**columns):
    return pd.DataFrame({x: cells.split() for x, cells in columns.items()}, SAMPLES).rename_axis(
        "sample"
    )


def annotated(layers=None, **var):
    names = ["same"] * 2 + IDS[2:] if var else IDS
    with_names = anndata.AnnData(
        COUNTS.T.to_numpy(), pd.DataFrame(index=SAMPLES), pd.DataFrame(var, IDS), layers=layers
    )
    with_names.var_names = names
    return with_names


def salmon(lengths, scale=1):
    files = {"tx2gene.csv": "tx,gene\n" + "".join(f"{x},{x}\n" for x in IDS)}
    for name, length in zip(SAMPLES, lengths, strict=True):
        reads = COUNTS[name].rename_axis("Name")
        columns = {"EffectiveLength": length, "TPM": scale * reads / length, "NumReads": reads}
        files[f"{name}/quant.sf"] = pd.DataFrame(columns)
    return files


def star(forward):
    start = "".join(f"N_{x}\t0\t0\t0\n" for x in ("unmapped", "multimapping"))
    return {
        f"{x}.ReadsPerGene.out.tab": start
        + "".join(
            f"{g}\t{n}\t{int(n * forward)}\t{int(n * (1 - forward))}\n"
            for g, n in COUNTS[x].items()
        )
        for x in SAMPLES
    }


def mothur():
    frame = COUNTS.T.reset_index(names="Group")
    frame.insert(1, "numOtus", 120)
    return pd.concat([frame.set_axis(["unique"] * 4), frame.set_axis(["0.03"] * 4)]).rename_axis(
        "label"
    )


def case(table, right=RIGHT, **settings):
    """A table, or a folder's files; what the right reading has; the settings to start from."""
    return table, right, settings


CASES = {
    "repeated id": case(pd.concat([COUNTS, COUNTS[:1]])),
    "repeated logs": case(pd.concat([LOGS, LOGS[:1]])),
    "summed logs": case(pd.concat([LOGS, LOGS[:1]]), duplicates="sum", input_type="values"),
    "names that repeat": case(
        COUNTS.reset_index(names="key")
        .set_axis([f"n{at // 2}" for at in range(120)])
        .rename_axis("gene")
    ),
    "repeated names in h5ad": case(annotated(key=IDS)),
    "no such layer": case(annotated({"raw": COUNTS.T.to_numpy()}), layer="counts"),
    "numbers for ids": case(ENTREZ.rename_axis("number"), {"samples": SAMPLES}),
    "numbers for samples": case(
        COUNTS.set_axis(list("9351"), axis=1).rename_axis("x"), {"ids": IDS}
    ),
    "row numbers": case(
        COUNTS.reset_index(drop=True).assign(symbol=[*IDS[:-1], "g0"]), {"ids": IDS[:-1]}
    ),
    "gaps": case(COUNTS.mask(np.eye(120, 4, dtype=bool))),
    "a gap in each row": case(COUNTS.mask(np.tile(np.eye(4, dtype=bool), (30, 1))), missing="drop"),
    "logs": case(LOGS),
    "centred logs": case(LOGS - 8),
    "tpm": case(COUNTS / COUNTS.sum() * 1e6, input_type="counts"),
    "proportions": case(COUNTS / COUNTS.sum()),
    "transposed": case(COUNTS.T),
    "transposed, with a sheet": case(COUNTS.T, GROUPED, samples=sheet(group="a a b b")),
    "signed column": case((COUNTS * 0.7).assign(change=NOISE - 0.5)),
    "odd columns": case(
        COUNTS.assign(odd=RANDOM.integers(200, 3000, 120), big=RANDOM.integers(1e8, 2e8, 120), x=1),
        annotation_columns="x",
    ),
    "named like a statistic": case(COUNTS.assign(FDR_1=RANDOM.poisson(COUNTS["a_1"]))),
    "a mean of other samples": case(COUNTS.assign(mean=RANDOM.poisson(COUNTS["a_1"]))),
    "text in a column": case(COUNTS.assign(**{"no": [*range(119), "x"]})),
    "repeated lines": case(pd.concat([LONG, LONG[:1]])),
    "decimal mark": case('gene,a,b\ng1,"1,234",2\ng2,500,7\n', {"ids": ["g1", "g2"]}),
    "encoding": case("gene,é,b\ng1,100,2\ng2,500,7\n".encode("cp1252"), {"samples": ["é", "b"]}),
    "distances": case(mothur()),
    "a failed library's file": case(
        {
            f"{x}.txt": y.to_csv(header=False)
            for x, y in COUNTS.assign(c_1=COUNTS["a_1"] // 500).items()
        }
    ),
    "strand": case(star(0.7)),
    "isoforms": case(salmon([900, 900, 900, 2000]), {"samples": SAMPLES}, length_scaled=False),
    "no tpm": case(salmon([900] * 4, -1), {"samples": SAMPLES}, length_scaled=True),
    "doubtful condition": case(COUNTS, GROUPED, samples=sheet(zone="a a b b", site="p q p q")),
    "numbered conditions": case(
        COUNTS, GROUPED, samples=sheet(condition="a1 a2 b1 b2", on="a a b b")
    ),
    "vague heading": case(COUNTS, GROUPED, samples=sheet(experiment="a a b b", house="p q p q")),
    "only column": case(COUNTS, GROUPED, samples=sheet(library="a a b b")),
    "averaged groups": case(
        COUNTS,
        RIGHT | {"conditions": ["x_1h", "x_2h", "y_1h", "y_1h"]},
        samples=sheet(condition="x x y y", when="1h 2h 1h 1h", id="wt_1 wt_2 ko_1 ko_2"),
        replicates="average",
    ),
}


def attempt(path, settings):
    """The table, unless it is refused, and the messages that offer a setting."""
    try:
        table = read(path, **settings)
        said = list(map(str, table.findings))
        if "replicates" in settings:
            said = said + list(
                map(str, profiles_of(table, replicates=settings["replicates"]).findings)
            )
    except cc.InputError as error:
        table, said = None, [str(error)]
    return table, [text for text in said if advice(text)]


def leads_right(path, settings, right, heard=()):
    table, said = attempt(path, settings)
    if not said:
        return bool(table) and all(getattr(table, key) == x for key, x in right.items())
    assert said[0] not in heard, "Following it gave the same message again."
    assert len(heard) < 4
    # Where it offers a choice, each one must get further, and one must get there.
    ends = [leads_right(path, settings | x, right, (*heard, said[0])) for x in advice(said[0])]
    return any(ends)


def write(content, path):
    if isinstance(content, dict):
        for name, inner in content.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            write(inner, path / name)
    elif isinstance(content, pd.DataFrame):
        content.to_csv(path, sep="\t")
    elif isinstance(content, anndata.AnnData):
        content.write_h5ad(path)
    else:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("name", CASES)
def test_following_the_advice(name, tmp_path):
    content, right, settings = CASES[name]
    if "samples" in settings:
        settings = settings | {"samples": write(settings["samples"], tmp_path / "s")}
    path = write(content, tmp_path / "t")
    assert attempt(path, settings)[1], "There is no advice to follow."
    assert leads_right(path, settings, right)


def test_a_column_is_called_unique_only_if_it_is_in_every_row(tmp_path):
    frame = pd.concat([COUNTS, COUNTS[:3]]).assign(protein=[*IDS, "g0", "g1", "more"])
    path = write(frame.set_axis([*IDS, "-", "-", "g5"]).rename_axis("gene"), tmp_path / "t")
    assert advice(*attempt(path, {})[1]) == [{"duplicates": "sum"}]


def test_a_transposed_table_is_not_sent_to_annotation_columns(tmp_path):
    path = write(COUNTS.assign(c_1=COUNTS["a_1"] // 500).T, tmp_path / "t")
    (warning,) = read(path, transpose=True).warnings
    assert "'c_1'" in warning
    assert "annotation_columns" not in warning


@pytest.mark.parametrize("name", ["no", "1e5", "a: b", "it's", "[x]", "β #1", "a\tb"])
def test_any_name_can_be_copied_into_a_config(name):
    assert parse_yaml(setting("key", [name]).strip("`"), "advice") == {"key": [name]}
