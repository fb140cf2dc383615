"""A row's profiles in all data sets, side by side, with the same weight for each set."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.datasets.parts import Part, make_parts
from compoclust.analysis.preparation.differential import Changes, FittedTest, can_test
from compoclust.analysis.preparation.profiles import Audit, Profiles, Signal
from compoclust.analysis.preparation.statuses import (
    CLUSTERED,
    NOT_IN_ALL,
    UNCHANGED,
    subset_findings,
)
from compoclust.config.settings import ProfileSettings
from compoclust.errors import InputError, quoted
from compoclust.findings import about
from compoclust.methods.arrays import Floats, Ints, ordered_mean
from compoclust.methods.statistics.fdr import joint_p_value
from compoclust.readers.tables.table import Table

# A set's say grows between so many changing rows. The size of fewer is that of noise.
_NO_SAY, _FULL_SAY = 9, 30


def join_profiles(table: Table, profiles: list[Profiles], settings: ProfileSettings) -> Profiles:
    """A row is clustered if any set that contributes would cluster it. One set passes through."""
    if not table.joined:
        return profiles[0]
    by_name = {x.name: its for x, its in zip(table.datasets, profiles, strict=True)}
    if empty := [name for name in by_name if not len(by_name[name].expressed)]:
        raise InputError(
            f"No row of the data set {quoted(empty[0])} is complete and expressed. Lower its "
            "`min_mean`, or if it has gaps, set `missing` to impute."
        )
    scales = _scales(
        [x for x in make_parts(table, by_name, {}, settings) if not x.dataset.held_out]
    )
    parts = make_parts(table, by_name, scales, settings)
    status = _statuses(table, [part for part in parts if not part.dataset.held_out])
    rows, judged = (np.flatnonzero(np.isin(status, x)) for x in (CLUSTERED, [CLUSTERED, UNCHANGED]))
    blocks, columns, conditions = [], list[str](), list[str]()
    for part in (part for part in parts if part.contributes):
        averaged = part.expression.settings.replicates == "average"
        blocks.append(
            part.spread(rows, part.scaled(part.logs(part.rows_in_set(rows), averaged=averaged)), 0)
        )
        columns += map(part.dataset.label, part.profiles.columns)
        conditions += map(part.dataset.label, part.profiles.conditions)
    findings = [x for name in by_name for x in about(name, by_name[name].findings)]
    weights = [
        x for its in profiles for x in its.experiment.weights or [1.0] * len(its.size_factors)
    ]
    return Profiles(
        status=status.tolist(),
        rows=rows,
        values=np.hstack(blocks),
        columns=columns,
        conditions=conditions,
        size_factors=np.concatenate([its.size_factors for its in profiles]),
        experiment=replace(table.experiment, weights=weights),
        dropout=None,
        means=profiles[0].means,
        expressed=judged,
        changes=_changes(parts, judged, rows),
        findings=findings + subset_findings(status[table.chosen], table, settings),
        notes=[f"{name}: {note}" for name in by_name for note in by_name[name].notes],
        audit=_audit(parts),
        joined=by_name,
        scales=scales,
    )


def _scales(parts: list[Part]) -> dict[str, float]:
    """Of the sets that contribute. One in which next to no row changes does not, since scaling
    would blow its noise up; unless all sets are like that."""

    def changing(part: Part) -> Ints:
        rows = part.profiles.rows
        if can_test(part.profiles.experiment, part.expression.settings.question):
            rows = rows[part.profiles.audit.confirmed[rows]]
        return rows if len(rows) > _NO_SAY else rows[:0]

    def typical_change(part: Part, rows: Ints) -> float:
        if not len(rows):
            return 0.0
        logs = part.logs(rows, averaged=len(part.expression.conditions) > 1)
        return float(np.median(np.sqrt(ordered_mean(logs**2))))

    def say(rows: Ints) -> int:
        return int(np.clip(len(rows), _NO_SAY + 1, _FULL_SAY)) - _NO_SAY

    for rows_of in (changing, lambda part: part.profiles.rows):
        found = [(x, rows_of(x)) for x in parts]
        most = max(say(rows) for _, rows in found)
        if scales := {
            x.dataset.name: size * (most / say(rows))
            for x, rows in found
            if (size := typical_change(x, rows))
        }:
            return scales
    return {part.dataset.name: 1.0 for part in parts}  # no row is clustered


def _statuses(table: Table, parts: list[Part]) -> np.ndarray:
    by_set = np.array([np.array(part.profiles.status)[part.dataset.rows] for part in parts])
    tests = {
        NOT_IN_ALL: np.any([part.dataset.rows < 0 for part in parts], axis=0),
        "missing_values": table.incomplete,
        "not_in_subset": ~table.chosen,
        CLUSTERED: (by_set[[part.contributes for part in parts]] == CLUSTERED).any(axis=0),
        UNCHANGED: np.isin(by_set, [CLUSTERED, UNCHANGED]).any(axis=0),
        "below_min_mean": (by_set == "below_min_mean").any(axis=0),
    }
    return np.select(list(tests.values()), list(tests), "all_zero").astype(object)


def _changes(parts: list[Part], judged: Ints, rows: Ints) -> Changes | None:
    """Each row's best figures in any set, under a filter that is as lax as the laxest set's."""
    if not any(part.profiles.changes for part in parts if not part.dataset.held_out):
        return None
    parts = [part for part in parts if part.contributes]

    def gathered(name: str) -> list[Floats]:
        by_set = [np.full(len(part.profiles.status), np.nan) for part in parts]
        for figures, part in zip(by_set, parts, strict=True):
            if changes := part.profiles.changes:
                figures[changes.rows] = getattr(changes, name)
        return [x[part.dataset.rows[judged]] for x, part in zip(by_set, parts, strict=True)]

    p, q = (np.fmin.reduce(gathered(name)) for name in ("p_value", "q_value"))
    fold, passed = (np.fmax.reduce(gathered(name)) for name in ("fold", "passed"))
    tested = all(part.profiles.changes and part.profiles.changes.test for part in parts)
    test = FittedTest(None, np.nan) if tested else None  # each set has its own
    rate = max(part.expression.settings.changing or np.inf for part in parts)
    min_fold = min(part.expression.settings.min_fold or 0 for part in parts)
    limits = rate if rate < np.inf else None, min_fold or None
    return Changes(judged, p, q, fold, passed == 1, np.isin(judged, rows), test, [], *limits)


def _audit(parts: list[Part]) -> Audit:
    joint = Audit(np.zeros(len(parts[0].dataset.rows), dtype=bool))
    for part in parts:
        audit, rows = part.profiles.audit, part.dataset.rows
        joint.weights.extend(audit.weights or [1.0] * len(part.dataset.table.samples))
        joint.outliers.extend(part.start + at for at in audit.outliers)
        joint.mislabelled.update({part.start + at: x for at, x in audit.mislabelled.items()})
        joint.findings.extend(
            replace(x, blocks_verdict=x.blocks_verdict and part.contributes)
            for x in about(part.dataset.name, audit.findings)
        )
        if part.contributes:
            joint.confirmed[rows >= 0] |= audit.confirmed[rows[rows >= 0]]
    # A set without a say is no evidence. It still counts as a try, as the data picked the others.
    signals = [(x.profiles.audit.signal, x.contributes) for x in parts if not x.dataset.held_out]
    if not any(signal and contributes for signal, contributes in signals):
        return joint
    tested = [signal if contributes else Signal(1) for signal, contributes in signals if signal]
    p = joint_p_value(np.array([each.p_value for each in tested]))
    return replace(joint, signal=Signal(p, any(each.smooth for each in tested)))
