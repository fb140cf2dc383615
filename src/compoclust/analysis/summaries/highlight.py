"""The rows that `report.highlight` names."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from compoclust.analysis.preparation.statuses import REASONS, TRIMMED
from compoclust.analysis.records import Outcome
from compoclust.errors import listing
from compoclust.readers.tables.table import Table
from compoclust.readers.text.ids import without_version

_LISTED = 20


@dataclass(frozen=True)
class Highlight:
    labels: dict[int, str]  # by row
    unknown: list[str]

    @classmethod
    def of(cls, table: Table, wanted: Sequence[str]) -> "Highlight":
        """By id or name. Exact spelling wins, since Dl and dl are different genes."""
        exact, loose = defaultdict[str, list[int]](list), defaultdict[str, list[int]](list)
        for texts in (table.ids, table.names) if wanted else ():
            for row, text in enumerate(texts):
                exact[text].append(row)
                loose[without_version(text.upper())].append(row)
        by_word = {x: exact[x] or loose[without_version(x.upper())] for x in wanted if x}
        rows = [row for matches in by_word.values() for row in matches]
        labels = {row: (table.names and table.names[row]) or table.ids[row] for row in rows}
        return cls(labels, [word for word, matches in by_word.items() if not matches])

    def warnings(self, outcome: Outcome) -> list[str]:
        """About those that the figures cannot show."""
        absent, clusters = defaultdict[str, list[str]](list), outcome.labels()
        for row, label in self.labels.items():
            if clusters[row] < 0:
                reason = REASONS.get(outcome.profiles.status[row], REASONS[TRIMMED])
                absent[f"are in no cluster ({reason.label})"].append(label)
        absent["are not in the table, by id or by name"] = self.unknown
        return [
            f"The figures cannot highlight those that {why}: {listing(names, _LISTED)}."
            for why, names in absent.items()
            if names
        ]
