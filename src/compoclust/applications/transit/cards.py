"""Card ids that no longer tell riders apart. The warnings reach the report, so they quote no id."""

import re
from collections.abc import Sequence

_SCIENTIFIC = re.compile(r"\d(?:[.,](\d+)[eE]\+?|E\+)(\d\d?)")
# A spreadsheet shows 6 digits of a number that has 12 or more, and stores 15.
_PADDED = re.compile(r"[1-9]\d{5}0{6,}|[1-9]\d{14}0+")


def rounded_ids(cards: Sequence[str], cells: Sequence[str], lines: Sequence[int]) -> list[str]:
    """`cards` are the distinct `cells`."""
    lost = {
        card
        for card in cards
        if (match := _SCIENTIFIC.fullmatch(card)) and len(match[1] or "") < int(match[2])
    }
    how = "are in scientific notation, and have lost digits"
    if not lost:
        long = [card for card in cards if len(card) >= 12 and card.isdigit()]
        longer = [card for card in long if len(card) > 15]
        # One id in ten ends in 0 by chance, so all of a kind must.
        suspects = next((x for x in (long, longer) if all(map(_PADDED.fullmatch, x))), [])
        if len(suspects) < 3:
            return []
        lost, how = set(suspects), "are long and all end in zeros, as if rounded"
    rows = [row for row, cell in enumerate(cells) if cell in lost]
    return [
        f"The card ids of {len(rows):,} taps, from line {lines[rows[0]]}, {how}. A spreadsheet "
        "does that, and different riders then count as one card. Export the log again with the "
        "ids as text."
    ]
