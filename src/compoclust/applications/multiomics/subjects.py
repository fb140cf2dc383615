"""Find the sheet's column of subjects. Samples of one subject must be held out together.

Notes and warnings reach the report, so they name a column and quote none of its values.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from compoclust.applications.multiomics.likeness import Likeness
from compoclust.errors import InputError, listing, setting
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.statistics.linear_model import codes
from compoclust.readers.sheets.factors import Kind, decides, kind_of
from compoclust.readers.sheets.replicates import replicate_groups, subjects_in_names
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.text.grid import plain
from compoclust.readers.text.numbers import is_missing, mostly_text, rough_number

FEWEST_SUBJECTS = 4  # two are held out at a time, and a fit needs more than one
# The whole heading: patient_age is no column of patients.
_HEADING = re.compile(
    r"(subj(ect)?|patient|participant|individual|donor|person|volunteer|animal|mouse|rat)"
    r"(s|id|no|nr|num|number|code|name)?|p(a?t)?id|ptid|usubjid|mrn"
)


def subject_heading(sheet: Sheet, outcome: str | None) -> str | None:
    """The column that is headed as the subjects. Of several, the one that repeats them."""
    named = {
        name: cells
        for name, cells in sheet.columns.items()
        if _HEADING.fullmatch(plain(name)) and name != (outcome and sheet.spelling(outcome))
    }
    # Beside a column of patients, `donor` may say only whether the donor lived.
    named = {x: cells for x, cells in named.items() if len(set(cells)) >= FEWEST_SUBJECTS} or named
    repeated = {name: cells for name, cells in named.items() if _repeats(cells)}
    if not all(decides(*pair) for pair in permutations(repeated.values(), 2)):
        raise InputError(
            f"{sheet.source} has several columns that could be the subjects: {listing(repeated)}. "
            "Set multiomics.subject to one."
        )
    return next(iter(repeated or named), None)


def check_subjects(
    sheet: Sheet, outcome: str, subject: Ints, stated: bool, likeness: Likeness
) -> list[str]:
    """Refuse a sheet that may repeat subjects unseen. If they were `stated`, return warnings."""
    used = sheet.sample_column, sheet.spelling(outcome)
    about = {name: cells for name, cells in sheet.columns.items() if name not in used}
    if len(set(subject)) < len(subject):
        suspects = [
            name
            for name, cells in about.items()
            if _HEADING.fullmatch(plain(name))
            and len(set(cells)) >= FEWEST_SUBJECTS
            and not decides(cells, subject.tolist())
        ]
    else:
        suspects = [x for x, cells in about.items() if _may_be_subjects(x, cells, likeness, stated)]
        stems = subjects_in_names(sheet.names)[0] or replicate_groups(sheet.names)
        if not suspects and len(set(stems)) >= FEWEST_SUBJECTS and likeness.shared(_coded(stems)):
            suspects = [sheet.sample_column]
    if not suspects:
        return []
    in_names = suspects == [sheet.sample_column]
    shared = "the start of their names" if in_names else f"values of {listing(suspects)}"
    if stated:
        return [
            f"As multiomics.subject is set, samples that share {shared} count as different "
            "subjects. If they are not, the scores are too good."
        ]
    fix = (
        "add a `subject` column that does"
        if in_names
        else f"set {setting('multiomics.subject', suspects[0])}"
        if len(suspects) == 1
        else "set multiomics.subject to that column"
    )
    raise InputError(
        f"{sheet.source}: some samples share {shared}, and may be from one subject. If that "
        f"says who they are from, {fix}. If each sample is a subject of its own, set "
        f"{setting('multiomics.subject', sheet.sample_column)}."
    )


def _may_be_subjects(heading: str, cells: list[str], likeness: Likeness, stated: bool) -> bool:
    """It takes two of three signs, and the last of them to contradict what was `stated`.

    The cells are labels of no known kind; they make many small groups; those are alike in an omic.
    """
    counts = Counter(cell for cell in cells if not is_missing(cell))
    if len(counts) < FEWEST_SUBJECTS or not _repeats(cells):
        return False
    text = mostly_text(counts)
    unknown = kind_of(heading, cells) == Kind.OTHER
    # A measure repeats its values by chance, and so not all equally often.
    numbered = all(map(str.isdecimal, counts)) and len(set(counts.values())) == 1
    signs = (unknown and (text or numbered)) + (len(counts) ** 2 >= counts.total())
    if signs == 2 and not stated:
        return True
    trend: Floats | None = None if text else np.array(list(map(rough_number, cells)))
    return signs > 0 and likeness.shared(_coded(cells), trend)


def _repeats(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    return len(set(filled)) < len(filled)


def _coded(cells: Sequence[str]) -> Ints:
    """A missing value is shared with none."""
    keys = [f" {at}" if is_missing(cell) else cell for at, cell in enumerate(cells)]
    return codes(keys)
