"""Keep an output folder true to the config: refuse what would do harm, and clear what misleads."""

import shutil
from itertools import count
from pathlib import Path

from compoclust.config.workflows import APPLICATIONS, WORKFLOWS
from compoclust.errors import InputError
from compoclust.results.writing import PARTIAL
from compoclust.runner.folder import ownership, resolved_config
from compoclust.runner.paths import ANALYSIS, EARLIER, FIGURES, LOGS, RUNS
from compoclust.runner.planning.run import Run


def check(run: Run, folder: Path, name: str) -> None:
    """Refuse a run of this workflow that would harm a file of the user's, or its own input."""
    ownership.refuse_foreign(folder.absolute(), run.claims(name))
    ours = {*run.claims(name), *_owned(folder, name)}
    lists = [path for path in ours if path.endswith("/")] + [FIGURES] * (name == "config")
    files = [*map(folder.joinpath, ours), *(x for y in lists for x in ownership.listed(folder / y))]
    dropped = dropped_analyses(run, folder) if name == "config" else []
    places = [".compoclust", LOGS, *(ANALYSIS.format(analysis=each) for each in dropped)]
    folders = [(folder / place).resolve() for place in places]
    for given in map(Path, run.sources(name)):
        for path in {_located(given), given.resolve()}:  # a link, and what it leads to
            written = any(x.name == path.name and _located(x) == path for x in files)
            if written or any(map(path.is_relative_to, folders)):
                raise InputError(
                    f"{given} is an input, but this run would replace or remove it. Copy it to "
                    "another place and name the copy, or choose another --out."
                )


def begin(run: Run, outdated: bool) -> None:
    """Before the first job that the command line runs, in the output folder."""
    assert run.name
    folder = Path()
    for other in (folder / RUNS).iterdir():  # this stops what a dead run left on a cluster
        if str(other) != run.alive:
            other.unlink(missing_ok=True)
    if outdated:
        ownership.claim(folder, run.claims(run.name))
        (folder / WORKFLOWS[run.name].provenance).unlink(missing_ok=True)
        resolved_config.write(resolved_config.path_of(folder, run.name), run.config)
        tidy(run, folder, run.name)


def tidy(run: Run, folder: Path, name: str) -> None:
    """The last job does this too, since a module has no `onstart`."""
    ownership.claim(folder, run.claims(name))
    if resolved_config.is_ours(saved := resolved_config.path_of(folder, name)):
        resolved_config.write(saved, run.config)
    if name != "config":
        ownership.clear_partial_files([folder / WORKFLOWS[name].folder])
        return
    ownership.remove_listed(folder / FIGURES)
    failed = tuple(ANALYSIS.format_map(row) + "/" for row in run.failed)
    remains = [path for path in ownership.owned(folder) if path.startswith(failed)]
    ownership.disown(folder, [*run.analysis_files(wanted=False), *remains, f"{FIGURES}/"])
    ownership.clear_partial_files([folder / "results/analyses", folder / FIGURES])
    for path in run.targets():
        for partial in (folder / "results").glob(f".*{PARTIAL}.{Path(path).name}"):
            partial.unlink(missing_ok=True)
    for analysis in dropped_analyses(run, folder):
        _set_aside(folder, analysis)


def remove_all(folder: Path, name: str) -> None:
    if name == "config":
        ownership.remove_listed(folder / FIGURES)
    ownership.disown(folder, _owned(folder, name))


def dropped_analyses(run: Run, folder: Path) -> list[str]:
    """Those in the folder that the config no longer has."""
    paths = (path for path in ownership.owned(folder) if path.startswith("results/analyses/"))
    return sorted({path.split("/")[2] for path in paths} - {*run.analyses, "", ".", ".."})


def _set_aside(folder: Path, name: str) -> None:
    source = ANALYSIS.format(analysis=name)
    if any(path.is_file() for path in (folder / source).rglob("*")):
        places = (folder / EARLIER / (f"{name}-{n}" if n > 1 else name) for n in count(1))
        (folder / EARLIER).mkdir(exist_ok=True)
        shutil.move(folder / source, next(place for place in places if not place.exists()))
    shutil.rmtree(folder / source, ignore_errors=True)  # by now, only empty folders
    ownership.disown(folder, [x for x in ownership.owned(folder) if x.startswith(f"{source}/")])


def _owned(folder: Path, name: str) -> list[str]:
    """Each optional workflow has a folder of its name."""
    parts = {
        path: path.removeprefix("results/").partition("/")[0] for path in ownership.owned(folder)
    }
    return [
        path for path, part in parts.items() if (part if part in APPLICATIONS else "config") == name
    ]


def _located(path: Path) -> Path:
    return path.parent.resolve() / path.name
