"""What the product has to say of an input or a result. Code branches on `code`, never on `text`."""

import json
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, replace

_OWN_FLAGS = ("preset", "samples")


@dataclass(frozen=True)
class Fix:
    """A setting to run again with."""

    purpose: str  # such as "To allow for it,"
    setting: str
    value: str | list[str] | None
    datasets: tuple[str, ...] = ()  # whose setting it is, among several

    @property
    def flags(self) -> str:
        if self.setting in _OWN_FLAGS and not self.datasets:
            return f"--{self.setting} {self.value}"
        keys = [f"datasets.{name}.{self.setting}" for name in self.datasets] or [self.setting]
        return " ".join(f"--set {shlex.quote(f'{key}={_as_yaml(self.value)}')}" for key in keys)

    @property
    def argument(self) -> str:
        """Of `cluster`."""
        value = "None" if self.value is None else json.dumps(self.value, ensure_ascii=False)
        if places := " and ".join(f'datasets["{name}"]' for name in self.datasets):
            return f'"{self.setting}": {value} in {places}'
        return f"{self.setting}={value}"

    def sentence(self, *, python: bool = False) -> str:
        return f"{self.purpose} run again with {self.argument if python else self.flags}."


@dataclass(frozen=True)
class Finding:
    code: str
    text: str
    fix: Fix | None = None
    dataset: str = ""  # which it is about, among several
    blocks_verdict: bool = False  # the check against noise cannot be believed
    stops_run: bool = False  # the input can be read in two ways, and the user must say which

    @property
    def statement(self) -> str:
        return f"{self.dataset}: {self.text}" if self.dataset else self.text

    def sentences(self, *, python: bool = False) -> str:
        return self.statement + (f" {self.fix.sentence(python=python)}" if self.fix else "")

    def __str__(self) -> str:
        return self.sentences()


def about(dataset: str, findings: Iterable[Finding]) -> list[Finding]:
    owners = (dataset,) if dataset else ()
    return [
        replace(each, dataset=dataset, fix=each.fix and replace(each.fix, datasets=owners))
        for each in findings
    ]


def _as_yaml(value: str | list[str] | None) -> str:
    if isinstance(value, list):
        return _as_yaml(value[0]) if len(value) == 1 else f"[{', '.join(map(_as_yaml, value))}]"
    return value if value and re.fullmatch(r"[^\W\d]\w*", value) else json.dumps(value)
