"""Bring a config file that an earlier release saved up to date."""

import warnings
from typing import Any

from compoclust.config.plan import PRESETS, dependent_defaults

# Each removed setting, and the value that it now always has.
_REMOVED = {("multiomics", "clip"): True}
_EARLIER_DEFAULTS = {"input_type": "counts", "transpose": False, "normalization": "tmm"}
# Every release saved these, and nobody writes them all by hand.
_ALWAYS_SAVED = {"input_type", "effort", "covariances", "study", "forestogram", "transit"}


def upgraded(saved: Any) -> Any:
    """Any other config passes through."""
    return _with_defaults(_without_removed(saved)) if isinstance(saved, dict) else saved


def _with_defaults(saved: dict[str, Any]) -> dict[str, Any]:
    """Before 0.4.0, nothing marked the defaults. A value that equals one is taken for one."""
    whole = saved.keys() >= _ALWAYS_SAVED and saved.get("preset", "paper") in tuple(PRESETS)
    if "defaults" in saved or not whole:
        return saved
    defaults = dependent_defaults(saved) | _EARLIER_DEFAULTS
    defaults["length_scaled"] = saved.get("preset", "paper") != "paper"
    return saved | {"defaults": defaults}


def _without_removed(saved: dict[str, Any]) -> dict[str, Any]:
    """A saved config has every setting, so one that was removed must not stop its run."""
    for (section, key), fixed in _REMOVED.items():
        if isinstance(saved.get(section), dict):
            kept = dict(saved[section])
            if kept.pop(key, fixed) != fixed:
                message = f"{section}.{key} was removed, and is now always {str(fixed).lower()}."
                warnings.warn(message, stacklevel=2)
            saved = saved | {section: kept}
    return saved
