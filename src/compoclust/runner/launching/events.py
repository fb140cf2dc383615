"""Keep count of what Snakemake's events say, for the terminal to show."""

import logging
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from compoclust.runner.paths import LOGS


@dataclass
class Status:
    folder: Path
    done: int = 0
    total: int = 0
    running: dict[int, str] = field(default_factory=dict)  # each job's log, by its number
    failed: dict[int, str] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)  # Snakemake's own
    executes: bool = False  # rather than list, draw, clean or plan
    dry: bool = False

    def note(self, record: logging.LogRecord) -> None:
        details = vars(record)
        match str(getattr(details.get("event"), "name", "")):
            case _ if self.dry:
                pass
            case "RUN_INFO":
                self.executes, self.total = True, self.done + details["stats"].get("total", 0)
            case "JOB_INFO" if details["log"]:
                self.running[details["jobid"]] = _log_of(details)
            case "JOB_FINISHED":
                self.done += 1
                self.running.pop(details["job_id"], None)
                self.failed.pop(details["job_id"], None)  # it was tried again
            case "JOB_ERROR" if details["log"]:
                self.running.pop(details["jobid"], None)
                self.failed[details["jobid"]] = _log_of(details)
            case _ if record.levelno >= logging.ERROR:
                self.errors.append(record.getMessage())
            case _ if record.getMessage().startswith("Nothing to be done"):
                self.executes = True


following: list[Status] = []  # the logger plugin reports to the last


def job_of(log: str) -> tuple[str, str]:
    """The rule that has this log, and the analysis or the key of the shared stage."""
    rule, _, wildcard = log.rpartition(f"{LOGS}/")[2].removesuffix(".log").partition("/")
    return rule, wildcard


def _log_of(details: dict[str, Any]) -> str:
    return re.sub(r" \([\w ]+\)$", "", str(details["log"][0]))  # without a remark on storage
