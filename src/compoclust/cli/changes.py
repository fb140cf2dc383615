"""Say what a rerun changes."""

import json
from pathlib import Path
from typing import Any

from compoclust.config.schema import Config, leaves, load_schema
from compoclust.config.workflows import WORKFLOWS
from compoclust.errors import listing
from compoclust.results.provenance import input_names, versions
from compoclust.runner.folder import receipts, resolved_config, tidying
from compoclust.runner.paths import EARLIER
from compoclust.runner.planning.run import Run


def changes(run: Run, out: Path, name: str) -> list[str]:
    provenance = _provenance(out / WORKFLOWS[name].provenance)
    before = resolved_config.read(resolved_config.path_of(out, name))
    old, new = _flat(before), _flat(run.config)
    changed = [
        f"{key}: {_shown(old[key])} -> {_shown(new[key])}" for key in old if old[key] != new[key]
    ]
    sources = list(dict.fromkeys(run.sources(name)))
    recorded = {file["path"]: file["sha256"] for file in provenance.get("inputs", ())}
    changed += [
        f"the content of {short}"
        for path, short in zip(sources, input_names(sources), strict=True)
        if short in recorded and receipts.checksum(Path(path)) not in (None, recorded[short])
    ]
    now = versions()
    changed += [
        f"{library}: {then} -> {now[library]}"
        for library, then in provenance.get("versions", {}).items()
        if now.get(library, then) != then
    ]
    more = f"; and {len(changed) - 12} more" if len(changed) > 12 else ""
    lines = (
        [f"Changed since the last run here: {'; '.join(changed[:12])}{more}."] if changed else []
    )
    if run.analyses and (dropped := tidying.dropped_analyses(run, out)):
        lines.append(f"No longer in the config: {listing(dropped)}, which goes to {out / EARLIER}.")
    return lines


def _provenance(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def _flat(config: Config) -> Config:
    """An earlier release's config lacks the newer settings."""
    flat = {}
    for dotted, _ in leaves(load_schema()):
        section, _, key = dotted.rpartition(".")
        if key != "defaults" and key in (values := config.get(section, {}) if section else config):
            flat[dotted] = values[key]
    return flat


def _shown(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False).replace('"', "")
