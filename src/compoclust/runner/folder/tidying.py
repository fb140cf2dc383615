"""What happens in the output folder before the first job: all that would mislead goes."""

import shutil
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from compoclust.runner.folder import ownership, resolved_config
from compoclust.runner.paths import ANALYSIS, LOGS, PROVENANCE, RECEIPTS, WORK
from compoclust.runner.planning.reruns import Starter
from compoclust.runner.planning.run import Run, exit_on_bad_input

_PAGE, _FIGURES, _LIBRARY = "report:page", "report:figures", "report:library"


def starter(run: Run, others: Sequence[str], module: bool) -> Starter:
    """`others` are the folders of the optional workflows."""

    def start(due: list[Any], settled: list[Any]) -> None:
        log = due[0].log[0]  # a module's paths may have a prefix
        folder = Path("" if log.is_storage else log.rpartition(LOGS)[0])
        claims = [*run.claims(), *others]
        with exit_on_bad_input():
            ownership.hold(folder.absolute())
            if not module:  # whose files were not listed by release 0.1.0
                ownership.refuse_foreign(folder, claims)
        if not Path(RECEIPTS).exists():  # then no work file can be kept
            shutil.rmtree(folder / WORK, ignore_errors=True)
        steps, kept = ({job.rule.params.step for job in jobs} for jobs in (due, settled))
        _clear(run, folder, claims, steps, figures_hold=_PAGE in kept and _FIGURES not in steps)

    return start


def _clear(
    run: Run, folder: Path, claims: list[str], steps: Collection[str], figures_hold: bool
) -> None:
    workflows = {_workflow_of(step) for step in steps if step not in (_FIGURES, _LIBRARY)}
    ownership.claim(folder, claims)
    for name in workflows:
        (folder / PROVENANCE[name]).unlink(missing_ok=True)
        if name == run.name or resolved_config.is_ours(resolved_config.path_of(folder, name)):
            resolved_config.write(resolved_config.path_of(folder, name), run.config)
    if not figures_hold and ("config" in workflows or _FIGURES in steps):
        ownership.remove_figures(folder)
    if "config" in workflows:
        failed = tuple(ANALYSIS.format_map(row) + "/" for row in run.failed)
        remains = [path for path in ownership.owned(folder) if path.startswith(failed)]
        ownership.disown(folder, [*run.analysis_files(wanted=False), *remains])
        ownership.set_aside(folder, run.analyses)


def _workflow_of(step: str) -> str:
    package = step.partition(".")[0]
    return package if package in PROVENANCE else "config"
