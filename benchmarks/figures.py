"""What `-- figures` adds to a run."""

from argparse import Namespace
from functools import partial
from tempfile import TemporaryDirectory

from benchmarks.measure import DATA, compoclust, heading, pythons, row, take_turns

_MOUSE = ["run", DATA / "mouse/counts.tsv", "--samples", DATA / "mouse/samples.tsv"]


def mouse(options: Namespace) -> None:
    """The run with figures may take half of 0.2.0's."""

    def seconds(python: str, cores: int) -> float:
        with TemporaryDirectory() as out:
            words = [*_MOUSE, "--out", out, "--cores", cores, "--", "figures"]
            return compoclust(*words, python=python)[1]

    heading("mouse with figures", "seconds", *["the release's", "ratio"] * bool(options.release))
    for cores in (1, 2):
        rivals = [partial(seconds, python, cores) for python in pythons(options.release)]
        ours, *release = take_turns(rivals, 3)
        row(f"--cores {cores}", ours, *release, *(ours / other for other in release))
