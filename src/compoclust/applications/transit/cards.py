"""Card ids that no longer tell riders apart. The remarks reach the report, so they quote no id."""

import re
from collections.abc import Callable, Collection, Sequence

from compoclust.applications.transit.remarks import Remarks
from compoclust.errors import InputError

_SCIENTIFIC = re.compile(r"\d(?:[.,](\d+)[eE]\+?|E\+)(\d\d?)")
# A spreadsheet shows 6 digits of a number that has 12 or more, and stores 15.
_PADDED = re.compile(r"[1-9]\d{5}0{6,}|[1-9]\d{14}0+")


def rounded_ids(
    cells: Sequence[str], choice: str, place: Callable[[int], str], remarks: Remarks
) -> set[str]:
    """The ids whose taps to leave out. `choice` is transit.rounded_cards."""
    cards = set(cells)
    lost = {
        card
        for card in cards
        if (match := _SCIENTIFIC.fullmatch(card)) and len(match[1] or "") < int(match[2])
    }
    suspects = lost or _padded(cards)
    if not suspects:
        return set()
    rows = [row for row, cell in enumerate(cells) if cell in suspects]
    how = "have lost digits to scientific notation" if lost else "are long and all end in zeros"
    said = f"The card ids of {len(rows):,} of {len(cells):,} taps {how}"
    if choice == "keep":
        if lost:
            remarks.warnings.append(f"{said}, so several riders may count as one card.")
        return set()
    if choice == "drop" and suspects != cards:
        remarks.notes.append(f"{said}, and those taps were left out.")
        return suspects
    drop = "to drop to leave those taps out, or " * (suspects != cards)
    raise InputError(
        f"{place(rows[0])}: {said}. A spreadsheet rounds ids so, and different riders then count "
        "as one card. Export the log again with the ids as text, or set transit.rounded_cards "
        f"{drop}to keep if each id is still one rider's."
    )


def _padded(cards: Collection[str]) -> set[str]:
    long = [card for card in cards if len(card) >= 12 and card.isdigit()]
    longer = [card for card in long if len(card) > 15]
    # One id in ten ends in 0 by chance, so all of a kind must.
    suspects = next((x for x in (long, longer) if all(map(_PADDED.fullmatch, x))), [])
    return set(suspects) if len(suspects) >= 3 else set()
