"""The end of a run in the terminal: a table of the analyses, what the replicates say, warnings."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from compoclust.analysis.records import Comparison
from compoclust.cli import terminal
from compoclust.runner import work_file
from compoclust.runner.paths import COMPARISON

_REST = " in the report"


def show_results(out: Path, logged: Sequence[str], lines: int) -> None:
    """`logged` are the steps' warnings. This fits all into that many `lines`."""
    compared: Comparison = work_file.load(out / COMPARISON)
    of_analyses = {text for texts in compared.warnings.values() for text in texts}
    warnings = [*(text for text in logged if text not in of_analyses), *_by_text(compared.warnings)]
    verdicts = _by_text({name: [each.text] for name, each in compared.verdicts.items()})
    verdicts += _by_text({name: [text] * bool(text) for name, text in compared.filters.items()})
    advice = dict.fromkeys(x.fix.sentence() for x in compared.verdicts.values() if x.fix)
    chosen = [compared.recommendation.reason, str(compared.to_supported_k.get(compared.first, ""))]
    closing = [*filter(None, chosen), *list(advice)[:2]]
    table = terminal.aligned(_cells(compared.summary))
    needs = [len(terminal.unshown_warnings(warnings)), len(table), len(verdicts)]
    most = _shares(needs, lines - len(closing))
    terminal.warn(warnings, most[0], _REST)
    terminal.say(table, most[1], " in summary.tsv")
    terminal.say(verdicts, most[2], _REST)
    terminal.say(closing)


def _cells(summary: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    rows = [
        {
            "analysis": row["analysis"],
            "rows": f"{row['n']:,}",
            "K": row["k"],
            "range": f"{row['k_low']} to {row['k_high']}"
            if row["k_low"] != row["k_high"]
            else None,
            "reproduced": row["reproduced"],
            "supported K": row["k_supported"],
            "verdict": row["verdict"],
        }
        for row in summary
    ]
    names = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    return [names, *(["" if row[x] is None else str(row[x]) for x in names] for row in rows)]


def _by_text(texts: Mapping[str, Iterable[str]]) -> list[str]:
    """What several analyses say alike is said once, and without names if all do."""
    names: dict[str, list[str]] = {}
    for name, said in texts.items():
        for text in said:
            names.setdefault(text, []).append(name)
    return [
        text
        if len(some) == len(texts)
        else f"{', '.join(some[:2])}{f' and {len(some) - 2} more' if some[2:] else ''}: {text}"
        for text, some in names.items()
    ]


def _shares(needs: list[int], lines: int) -> list[int]:
    """The longest part gives way first."""
    while sum(needs) > lines and max(needs) > 2:
        needs[needs.index(max(needs))] -= 1
    return needs
