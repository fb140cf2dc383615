"""A known table and design, written in random combinations of forms, come back or are refused."""

import csv
import gzip
import io
import random

import numpy as np
from numpy.testing import assert_array_equal

import compoclust as cc
from compoclust.readers.text import bulk, cells

from helpers import read

SEEDS = range(250)


def experiment(rng):
    groups = rng.sample(["wt", "ko", "heat", "Leaf", "CD4+", "norm", "B", "é"], rng.randint(2, 4))
    gap = rng.choice(["_", "-", "_rep", "."])
    design = {f"{x}{gap}{n}": x for x in groups for n in range(1, rng.randint(3, 4))}
    numbers = np.random.default_rng(rng.getrandbits(32))
    levels = numbers.lognormal(5, 2, (rng.choice([12, 40, 150]), 1))
    values = numbers.poisson(levels, (len(levels), len(design))) + 1
    pattern = rng.choice(["g{}", "ENSG{:011}.2", "10{}"])
    return [pattern.format(at) for at in range(len(values))], design, values


def written(rng, path, rows, delimiters="\t,;"):
    text = io.StringIO()
    quoting, ending = (
        rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC]),
        rng.choice(["\n", "\r\n"]),
    )
    csv.writer(
        text, delimiter=rng.choice(delimiters), quoting=quoting, lineterminator=ending
    ).writerows(rows)
    content = text.getvalue().encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"]))
    path.write_bytes(rng.choice([bytes, gzip.compress])(content))
    return path


def write_table(rng, folder, ids, samples, values):
    columns = dict(zip(samples, values.T.tolist(), strict=True))
    if rng.random() < 0.2:
        (folder / "files").mkdir()
        attributes = rng.choice([[], ["name"], ["name", 2]])
        for name, counts in columns.items():
            rows = [[x, *attributes, n] for x, n in zip(ids, counts, strict=True)]
            rows.append(["__no_feature", *[""] * len(attributes), 7])
            written(rng, folder / f"files/{name}.txt", rows, "\t")
        return folder / "files"

    def noise(draw=rng.random):
        return [draw() for _ in ids]

    if rng.random() < 0.3:
        counts, other = rng.choice(
            [("{}", "{}_fpkm"), ("{}_count", "{}_TPM"), ("counts.{}", "CPM.{}")]
        )
        columns = {counts.format(x): c for x, c in columns.items()} | {
            other.format(x): [n / 7.1 for n in c] for x, c in columns.items()
        }
    extras = [
        {name: noise() for name in ("logFC", "AveExpr", "t", "P.Value", "adj.P.Val", "B")},
        {"gene_chr": noise(lambda: rng.choice([1, 2, 3, "X"])), "Length": noise(lambda: 900)},
        {"gene_name": noise(lambda: rng.choice(["Actb", "a, b", "-"]))},
        {"level": noise(lambda: 2)},
    ]
    for extra in rng.sample(extras, rng.randint(0, 3)):
        columns = columns | extra if rng.random() < 0.5 else extra | columns
    rows = [["gene_id", *columns], *map(list, zip(ids, *columns.values(), strict=True))]
    if rng.random() < 0.3:
        rows = [rows[0] + ["note"], *(x + ["some text"] * rng.randint(0, 1) for x in rows[1:])]
    return written(rng, folder / "table", [["# made for a test"]] * rng.randint(0, 1) + rows)


def write_sheet(rng, folder, design):
    layout = rng.choice(["usual", "usual", "no header", "across", "by condition"])
    if layout == "by condition":
        groups = {x: [name for name in design if design[name] == x] for x in design.values()}
        rows = [["table.tsv", x, ", ".join(names)] for x, names in groups.items()]
        return written(rng, folder / "sheet", rows, "\t")
    lines = list(design.items())
    if rng.random() < 0.3:
        lines.insert(rng.randint(0, len(lines)), ("absent", lines[0][1]))
    if layout != "across" and (lanes := rng.random() < 0.3):
        lines = [line for line in lines for _ in range(rng.randint(1, 2))]
    else:
        lanes = False
    columns = {
        rng.choice(["sample", "Sample Name", "animal"]): [name for name, _ in lines],
        rng.choice(["condition", "Group", "zone", "Treatment"]): [x for _, x in lines],
    }
    if lanes or rng.random() < 0.3:
        columns["fastq_1"] = [f"reads{at}.fq.gz" for at in range(len(lines))]
    if rng.random() < 0.3:
        columns["Tissue"] = ["root"] * len(lines)
    rows = [[heading, *cells] for heading, cells in columns.items()]
    if layout != "across":
        rng.shuffle(rows)
        rows = list(zip(*rows, strict=True))[layout == "no header" :]
    return written(rng, folder / "sheet", rows)


def test_tables_and_designs_come_back(tmp_path):
    refused = []
    for seed in SEEDS:
        rng, folder = random.Random(seed), tmp_path / str(seed)
        folder.mkdir()
        ids, design, values = experiment(rng)
        counts = write_table(rng, folder, ids, list(design), values)
        sheet = write_sheet(rng, folder, design) if rng.random() < 0.7 else None
        try:
            table = read(counts, samples=sheet)
        except cc.InputError as error:
            refused.append(f"{seed}: {error}")
            continue
        assert (table.ids, sorted(table.samples)) == (ids, sorted(design)), seed
        order = [list(design).index(name) for name in table.samples]
        assert_array_equal(table.values, values[:, order], str(seed))
        if sheet:
            assert list(zip(table.samples, table.conditions, strict=True)) == [*design.items()], (
                seed
            )
    # A sample that is absent, beside a column that is unlisted, could be a slip in a name.
    assert [
        text for text in refused if "'absent'. Columns that match no sample: '" not in text
    ] == []
    assert len(refused) < len(SEEDS) / 10


def test_reading_in_bulk_changes_nothing(tmp_path, monkeypatch):
    odd_cells = [
        *(
            "",
            "NA",
            "nan",
            "-",
            ".",
            "-3",
            "+4",
            "1e5",
            "1E-2",
            "1e",
            "e5",
            "1e+",
            ".5",
            "5.",
            "-0",
        ),
        *(
            "1,234",
            "1.234",
            "2,5",
            "1.5.2",
            "inf",
            "1e999",
            "0x10",
            " 7",
            '"8"',
            "1_0",
            "−2",
            "+-1",
        ),
        *("9007199254740993", "0.1234567890123456789", "-nan", "1 2"),
    ]
    odd_ids = [
        '"a"',
        '"a,b"',
        'a"b',
        '"a""b"',
        '" a "',
        "#a",
        "",
        " ",
        "é\xa0x",
        "a\\b",
        '"a',
        "NA",
    ]
    odd_lines = ["", " ", "# remark", "x", "\t\t\t\t", ",,,,"]

    def outcome(threshold, **settings):
        monkeypatch.setattr(cells, "WORTH_ARROW", threshold)
        try:
            table = read(tmp_path / "t", input_type="values", missing="zero", **settings)
        except cc.InputError as error:
            return str(error)
        return table.ids, table.names, table.samples, table.values.tobytes(), table.notes

    done, original = [], bulk.read_in_bulk
    monkeypatch.setattr(bulk, "read_in_bulk", lambda *x: done.append(original(*x)) or done[-1])
    monkeypatch.setattr(bulk, "_CELLS_AT_A_TIME", 25)
    for seed in SEEDS:
        rng = random.Random(seed)
        delimiter, number = rng.choice("\t,; "), rng.choice(["{:.0f}", "{:.2f}", "{:.3f}", "{:g}"])
        mark = rng.choice(".," if delimiter != "," else ".")
        rows = [
            [
                f"g{at}",
                "name",
                *(number.format(rng.random() * 900).replace(".", mark) for _ in "abc"),
            ]
            for at in range(12)
        ]
        for _ in range(rng.randint(0, 2)):
            at = rng.randrange(5)
            rng.choice(rows)[at] = rng.choice(odd_cells if at > 1 else odd_ids)
        order = rng.choice([(0, 1, 2, 3, 4), (0, 1, 2, 3, 4), (0, 2, 3, 4, 1), (0, 2, 1, 3, 4)])
        rows.insert(0, ["gene", "symbol", *"abc"])
        lines = [delimiter.join(row[at] for at in order) for row in rows]
        if rng.random() < 0.2:
            lines.insert(rng.randint(1, 13), rng.choice(odd_lines))
        (tmp_path / "t").write_bytes(rng.choice(["\n", "\r\n"]).join(lines).encode())
        decimal = rng.choice([None, None, ".", ","])
        assert outcome(0, decimal=decimal) == outcome(10**9, decimal=decimal), seed
    assert sum(map(bool, done)) > len(SEEDS) / 4
