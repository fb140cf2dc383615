"""Keep count of what Snakemake's events say, for the terminal to show."""

import logging
import re
from contextlib import suppress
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
    accounts: dict[str, str] = field(default_factory=dict)  # a cluster's, by the job's log
    terminated: bool = False  # Snakemake got SIGTERM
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
                if account := _account(details["log"][1:], details.get("rule_msg")):
                    self.accounts[_log_of(details)] = account
            case "GROUP_ERROR":
                self.errors.append(record.getMessage())
                logs = (_log_of(job) for job in details["job_error_info"] if job["log"])
                self.accounts |= dict.fromkeys(logs, _account(details["aux_logs"]))
            case _ if record.levelno >= logging.ERROR:
                self.errors.append(record.getMessage())
            case _ if record.getMessage().startswith("Nothing to be done"):
                self.executes = True
            case _ if record.getMessage().startswith("Will exit after finishing"):
                self.terminated = True


following: list[Status] = []  # the logger plugin reports to the last


def job_of(log: str) -> tuple[str, str]:
    """The rule that has this log, and the analysis or the key of the shared stage."""
    rule, _, wildcard = log.rpartition(f"{LOGS}/")[2].removesuffix(".log").partition("/")
    return rule, wildcard


def _account(logs: list[str], message: str | None = None) -> str:
    """Of a group, Snakemake passes on the cluster's logs, but not the state that it reported."""
    texts = [message or ""]
    for log in logs:
        with suppress(OSError):
            texts.append(Path(log).read_text("utf-8", errors="replace"))
    return "".join(texts)


def _log_of(details: dict[str, Any]) -> str:
    return re.sub(r" \([\w ]+\)$", "", str(details["log"][0]))  # without a remark on storage
