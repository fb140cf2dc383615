"""What reading a log has to tell the user, on the terminal and in the report."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Remarks:
    notes: list[str] = field(default_factory=list)  # of what was decided
    warnings: list[str] = field(default_factory=list)  # of settings that the log contradicts
