"""Make Snakemake rerun exactly those of our jobs whose receipts do not hold.

It has no interface for that, nor hooks that run in a module, so two methods of its DAG are wrapped.
"""

import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.io import flag

from compoclust.runner.folder import receipts

# Told of the jobs that are about to run, and then of those that need not.
Starter = Callable[[list[Any], list[Any]], None]
_starters: dict[Callable[..., str], Starter] = {}
_started: set[Callable[..., str]] = set()


def watch(runner: Callable[..., str], starter: Starter) -> None:
    """Look after the rules that have this `runner` among their params."""
    _starters[runner] = starter
    _wrap()


@cache
def _wrap() -> None:
    from snakemake.dag import DAG  # which cannot be imported before Snakemake's workflow is

    update_needrun, postprocess = DAG.update_needrun, DAG.postprocess

    async def judged(dag: Any, *arguments: Any, **options: Any) -> None:
        if dag.workflow.is_main_process:
            _judge(dag)
        await update_needrun(dag, *arguments, **options)

    async def started(dag: Any, *arguments: Any, **options: Any) -> None:
        await postprocess(dag, *arguments, **options)
        workflow = dag.workflow
        executes = workflow.executor_plugin and not (workflow.dryrun or workflow.touch)
        if executes and workflow.is_main_process:
            await _start(dag)

    DAG.update_needrun, DAG.postprocess = judged, started


def _judge(dag: Any) -> None:
    settled: set[Any] = set()
    for level in dag.toposorted():
        for job in level:
            if not _runner(job) or dag.finished(job):
                continue
            if job.output[0].is_storage:
                # Neither receipts nor files are at hand, so Snakemake's records have to do.
                if not dag.workflow.persistence.has_metadata(job):
                    dag.forcefiles.update(job.output)
            elif not _holds(job):
                dag.forcefiles.update(file for file in job.output if Path(file).exists())
            elif (
                settled.issuperset(dag.dependencies[job])
                and job.rule not in dag.forcerules
                and dag.forcefiles.isdisjoint(job.output)
            ):
                settled.add(job)
                for file in job.input:  # a newer time stamp alone is no reason to run
                    file._file = flag(str(file), "ancient")


def _holds(job: Any) -> bool:
    receipt = receipts.read(job.output[0])
    own_software = job.dag.workflow.deployment_settings.deployment_method  # conda or the like
    return bool(
        receipt
        and receipt.task == receipts.task(job.params.step, json.loads(job.params.settings))
        and receipt.inputs.keys() == set(map(_normal, job.input))
        and receipt.outputs.keys() >= set(map(_normal, job.output))
        and receipt.holds(same_software=not own_software)
    )


async def _start(dag: Any) -> None:
    for runner, starter in _starters.items():
        ours = [job for job in dag.jobs if _runner(job) is runner]
        due = [job for job in ours if dag.needrun(job)]
        if not due or runner in _started:
            continue
        _started.add(runner)
        starter(due, [job for job in ours if not dag.needrun(job)])
        for file in (file for job in due for file in job.output):
            if file.is_storage and file.endswith("/provenance.json"):
                await file.remove()


def _runner(job: Any) -> Any:
    runner = job.rule.params.get("runner")
    return runner if callable(runner) and runner in _starters else None


def _normal(file: str) -> str:
    return str(Path(file))
