"""Write docs/config.md from the schema. `make docs` runs this."""

import json
from itertools import groupby
from pathlib import Path

from compoclust.config.schema import Schema, leaves, load_schema

_INTRO = """# Settings

Put settings in a YAML file (`--config`), or give them one at a time (`--set KEY=VALUE`, where a
nested key is dotted). The command line wins. Paths in a file are relative to that file. A list of
one may be written without brackets. An unknown key is an error.

This page is written from `workflow/schemas/config.schema.yaml` by `make docs`.
"""
_TITLES = {"read": "Input", "": "Studies"}


def page() -> str:
    lines = [_INTRO]
    for title, settings in groupby(leaves(load_schema()), lambda item: _title(*item)):
        lines += [f"## {title}\n", "| key | default | meaning |", "|---|---|---|"]
        for key, rule in settings:
            default = json.dumps(rule["default"]).replace('"', "")
            lines.append(f"| `{key}` | `{default}` | {rule['description']}{_choices(rule)} |")
        lines.append("")
    return "\n".join(lines)


def _title(key: str, rule: Schema) -> str:
    if key == "defaults":
        return "Saved configs"
    if "." in key:
        return key.partition(".")[0].capitalize()
    return _TITLES.get(rule.get("stage", ""), "Analysis (a study can vary any of these)")


def _choices(rule: Schema) -> str:
    choices = rule.get("anyOf", [rule.get("items", rule)])[0].get("enum", [])
    if not choices or choices == rule["default"]:
        return ""
    return " Values: " + ", ".join(f"`{choice}`" for choice in choices if choice) + "."


if __name__ == "__main__":
    Path(__file__).with_name("config.md").write_text(page(), encoding="utf-8")
