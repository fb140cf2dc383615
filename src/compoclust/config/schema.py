"""Check settings against a schema and fill in its defaults, with messages that name the fix."""

import copy
import math
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from compoclust.config.workflow_root import WORKFLOW_ROOT
from compoclust.errors import InputError, quoted, suggestion

Config = dict[str, Any]
Schema = dict[str, Any]

WHOLE_RUN = ("preset", "datasets")  # neither a study nor a data set may have its own
_KINDS = {
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
    "array": "a list",
    "object": "a set of KEY: VALUE",
    "null": "null",
}
_BOUNDS = {
    "minimum": "at least {}",
    "exclusiveMinimum": "above {}",
    "maximum": "at most {}",
    "minItems": "a list of at least {}",
    "maxItems": "a list of at most {}",
    "uniqueItems": "a list without repeats",
}


@cache
def load_schema(name: str = "config") -> Schema:
    import yaml  # here, since most steps want only this module's type names

    text = (WORKFLOW_ROOT / "workflow/schemas" / f"{name}.schema.yaml").read_text(encoding="utf-8")
    return dict(yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))


def default_of(key: str) -> Any:
    return load_schema()["properties"][key]["default"]


@cache
def dataset_schema() -> Schema:
    """What one of the `datasets` may set: its own keys, and any setting up to the profiles."""
    rules = load_schema()["properties"]
    early = {
        key: rule
        for key, rule in rules.items()
        if rule.get("stage") in ("read", "normalize", "profiles") and key not in WHOLE_RUN
    }
    return {"properties": early | load_schema()["$defs"]["dataset"]["properties"]}


def leaves(schema: Schema, prefix: str = "") -> Iterator[tuple[str, Schema]]:
    """Every setting, by its dotted key."""
    for key, rule in schema["properties"].items():
        if "properties" in rule:
            yield from leaves(rule, f"{prefix}{key}.")
        else:
            yield prefix + key, rule


def checked(value: Any, rule: Schema, key: str = "") -> Any:
    """The value in the rule's own terms; for a section, with the defaults filled in."""
    from jsonschema import Draft202012Validator

    if "properties" in rule:
        return _section({} if value is None else value, rule, key)
    value = _coerced(value, rule)
    for item in value if isinstance(value, list) else [value]:
        if not isinstance(item, str | int | float | list | Mapping | None):
            raise InputError(f"{key} cannot be a {type(item).__name__}.")
        if isinstance(item, float) and not math.isfinite(item):
            raise InputError(f"{key} must be a finite number, not {item}.")
    for error in Draft202012Validator(rule).iter_errors(value):
        raise InputError(_complaint(key, error.instance, str(error.validator), error.schema))
    return value


def _section(given: Any, rule: Schema, key: str) -> Config:
    prefix = f"{key}." if key else ""
    if not isinstance(given, Mapping):
        raise InputError(f"{key or 'The config'} must be {_KINDS['object']}, not {quoted(given)}.")
    for name in given:
        if name not in rule["properties"]:
            known = [*rule["properties"], *(dotted for dotted, _ in leaves(rule) if "." in dotted)]
            hint = suggestion(prefix + str(name), [prefix + choice for choice in known])
            if name in known:
                hint = "In a file, indent a key under its section; dots are for --set."
            raise InputError(f"Unknown setting {quoted(prefix + str(name))}. {hint}")
    return {
        name: checked(given.get(name, copy.deepcopy(inner.get("default"))), inner, prefix + name)
        for name, inner in rule["properties"].items()
    }


def _coerced(value: Any, rule: Schema) -> Any:
    """Undo YAML's guesses, and accept one item for a list and a choice in any case."""
    options = rule.get("anyOf", [rule])
    kinds = {kind for option in options for kind in _as_list(option.get("type", []))}
    if value is None:
        return {} if "object" in kinds else None
    if "array" in kinds:
        return [_coerced(item, rule["items"]) for item in _as_list(value)]
    if isinstance(value, str):
        for choice in (choice for option in options for choice in option.get("enum", [])):
            if str(choice).lower() == value.strip().lower():
                return choice
        if kinds & {"number", "integer"}:
            try:
                value = float(value)  # YAML reads 1e-3 as text
            except ValueError:
                return value
    if "string" in kinds and type(value) in (int, float):
        return str(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _complaint(key: str, value: Any, broken: str, rule: Any) -> str:
    shown = "null" if value is None else quoted(value)
    if broken in ("enum", "anyOf"):
        options = rule.get("anyOf", [rule])
        choices = [str(choice) for choice in options[0]["enum"] if choice is not None]
        other = " A whole number from 1 will also do." if broken == "anyOf" else ""
        return f"{key} cannot be {shown}. {suggestion(value, choices)}{other}"
    if broken == "type":
        wanted = " or ".join(_KINDS[kind] for kind in _as_list(rule["type"]))
    else:
        wanted = _BOUNDS[broken].format(rule[broken])
    return f"{key} must be {wanted}, not {shown}."
