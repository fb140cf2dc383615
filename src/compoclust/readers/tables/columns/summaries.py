"""Columns that are the sum, mean or spread of others, and so are no samples."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import listing
from compoclust.methods.arrays import Floats
from compoclust.readers.tables.columns.headings import words_of
from compoclust.readers.tables.raw import IF_SAMPLES, RawTable

_NAMED = re.compile(
    r"(?<![a-z])(grand)?(totals?|sums?|means?|averages?|avg|median|sd|std(ev)?|sem)"
    r"(counts?|reads)?(?![a-z])",
    re.IGNORECASE,
)
_STATISTICS: dict[str, Callable[[Floats], Floats]] = {
    "sum": lambda x: x.sum(axis=1),
    "mean": lambda x: x.mean(axis=1),
    "median": lambda x: np.median(x, axis=1),
    "standard deviation": lambda x: x.std(axis=1, ddof=1),
    "standard error": lambda x: x.std(axis=1, ddof=1) / np.sqrt(x.shape[1]),
}
_MOST_COLUMNS = 50  # in which every run of neighbours is tried
_ENOUGH_ROWS = 8  # for a column that is not named as a summary


def set_aside_summaries(table: RawTable, options: ReadSettings) -> None:
    if len(table.samples) < 3 or not isinstance(table.values, np.ndarray):
        return
    spaced = [re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name) for name in table.samples]
    named = [at for at, name in enumerate(spaced) if _NAMED.search(name)]
    if not named and len(spaced) > _MOST_COLUMNS:
        return
    some = table.values[:: max(1, len(table.values) // 100)].astype(np.float64)
    some = some[(np.abs(some) < 1e100).all(axis=1)]
    if len(some) < 2:
        return
    # A spreadsheet may have rounded them.
    step = np.select([(some.round(n) == some).all(axis=0) for n in range(3)], [1, 0.1, 0.01], 0.001)
    room = 0.51 * step + 1e-3 * np.abs(some)
    summaries: dict[int, str] = {}
    for group, columns, statistics in _groups(spaced, named):
        parts = some[:, group]
        slack = step[group].max() * (step[group].max() < 1)
        for name in statistics:
            result = _STATISTICS[name](parts)[:, None]
            allowed = room[:, columns] + slack * (len(group) if name == "sum" else 1) / 2
            fits = np.asarray((np.abs(some[:, columns] - result) <= allowed).all(axis=0))
            for place in np.flatnonzero(fits):
                # It must not fit merely because its parts are equal, or nearly all zero.
                apart = (np.abs(parts - result) > 4 * allowed[:, [place]]).all(axis=1).sum()
                is_named = columns[place] in named
                if apart >= _ENOUGH_ROWS or (is_named and (apart or name == "median")):
                    summaries.setdefault(columns[place], name)
    doubted = [table.samples[at] for at in named if at not in summaries]
    doubted = [name for name in doubted if re.search("mean|average|avg|median", name, re.I)]
    if 0 < 2 * len(doubted) < len(spaced):
        table.doubt(
            "named_like_summary",
            f"{listing(doubted)} is named like a mean, but is not that of other columns. If it is "
            f"no sample, leave it out {table.how_to_leave_out(doubted, options)}. {IF_SAMPLES}",
        )
    for name in dict.fromkeys(summaries.values()):
        columns = sorted(at for at in summaries if summaries[at] == name)
        text = (
            f"Set aside {listing(table.samples[at] for at in columns)}, as the {name} of other "
            "columns."
        )
        if set(columns) <= set(named):
            table.notes.append(text)
        else:
            table.warn("set_aside_summary", text)
    table.set_aside(sorted(summaries))


def _groups(names: list[str], named: list[int]) -> Iterator[tuple[list[int], list[int], list[str]]]:
    """Sets of columns, each with the columns that might sum it up, and in what ways."""
    plain = [at for at in range(len(names)) if at not in named]
    by_word = defaultdict(list)
    for at in plain:
        for word in set(words_of(re.sub(r"\d+$", "", names[at]))):
            by_word[word].append(at)
    for group in (plain, *by_word.values()):
        if named and len(group) > 1:
            yield group, named, list(_STATISTICS)
    for start in range(len(plain) * (len(names) <= _MOST_COLUMNS)):
        for end in range(start + 2, len(plain) + 1):
            yield plain[start:end], [*plain[:start], *plain[end:], *named], ["sum", "mean"]
