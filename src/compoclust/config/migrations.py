"""Bring a config file that an earlier release saved up to date."""

import warnings
from typing import Any

# Each removed setting, and the value that it now always has.
_REMOVED = {("multiomics", "clip"): True}


def upgraded(saved: Any) -> Any:
    """A saved config has every setting, so one that was removed must not stop its run."""
    for (section, key), fixed in _REMOVED.items():
        if isinstance(saved, dict) and isinstance(saved.get(section), dict):
            kept = dict(saved[section])
            if kept.pop(key, fixed) != fixed:
                message = f"{section}.{key} was removed, and is now always {str(fixed).lower()}."
                warnings.warn(message, stacklevel=2)
            saved = saved | {section: kept}
    return saved
