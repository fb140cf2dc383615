"""Parse and merge settings, and make their paths absolute."""

import copy
import math
import os
import re
from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import yaml

from compoclust.config.schema import Config, Schema, dataset_schema, leaves
from compoclust.errors import InputError, quoted

_DEEPEST, _MOST_VALUES = 20, 100_000
_QUOTED = re.compile(r"'([^']|'')*'|" r'"([^"\\]|\\.)*"')


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which YAML would silently keep the last, and a document that
    would exhaust the stack or, through its aliases, the memory."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._depth = 0
        self._sizes: dict[int, tuple[int, int]] = {}  # each node's values and depth, written out

    def compose_node(self, parent: yaml.Node | None, index: Any) -> yaml.Node:
        mark = self.peek_event().start_mark  # type: ignore[no-untyped-call]
        alias = self.check_event(yaml.AliasEvent)
        self._depth += 1
        if self._depth > _DEEPEST:
            raise yaml.MarkedYAMLError(problem="it is nested too deeply", problem_mark=mark)
        node = super().compose_node(parent, index)
        self._depth -= 1
        assert node
        if not alias:
            items = [] if isinstance(node, yaml.ScalarNode) else node.value
            inner = chain.from_iterable(items) if isinstance(node, yaml.MappingNode) else items
            sizes = [self._sizes[id(each)] for each in inner]
            depth = max((depth for _, depth in sizes), default=0)
            self._sizes[id(node)] = 1 + sum(count for count, _ in sizes), 1 + depth
        # An alias within its own anchor has no size, as it has no end.
        count, depth = self._sizes.get(id(node), (math.inf, 0))
        if count > _MOST_VALUES or depth > _DEEPEST:
            problem = "with its aliases written out, it is far too large"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=mark)
        return node

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                problem = f"{quoted(key.value)} is set twice; remove one"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)

    # YAML 1.1 reads 010 as 8, 4:00 as 240 and 2024-01-02 as a date. As text, the schema decides.
    def construct_plain_int(self, node: yaml.ScalarNode) -> Any:
        odd = ":" in node.value or (node.value.startswith("0") and node.value != "0")
        return node.value if odd else self.construct_yaml_int(node)


_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda loader, node: node.value)
_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_plain_int)


def parse_yaml(text: str, source: str) -> Any:
    try:
        return yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", error)
        place = f", line {mark.line + 1}" if mark else ""
        hint = " Indent with spaces, not tabs." if "\\t" in str(problem) else ""
        hint += " It has no-break spaces; retype them as plain ones." if "\u00a0" in text else ""
        if "expected ',' or ']'" in str(problem):
            hint += " In a list, quote each name that has brackets: ['Factor Value[time]', dose]."
        raise InputError(f"{source}{place}: this is not valid YAML: {problem}.{hint}") from None


def parse_assignment(assignment: str, schema: Schema) -> Config:
    """`a.b=VALUE` as {a: {b: VALUE}}."""
    key, equals, text = assignment.partition("=")
    if not (equals and key.strip()):
        raise InputError(f"--set takes KEY=VALUE, such as k_max=30, not {quoted(assignment)}.")
    parts = key.strip().split(".")
    if len(parts) > _DEEPEST:
        raise InputError(f"--set {quoted(key)} is nested too deeply.")
    value = _typed(text, _rule_of(parts, schema), f"--set {key}")
    for part in reversed(parts):
        value = {part: value}
    return dict(value)


def _rule_of(parts: list[str], schema: Schema) -> Schema:
    """Empty for an unknown key, which is refused later."""
    if parts[0] == "study" and len(parts) == 2:
        varied = _rule_of(parts[1:], schema)
        return {"type": "array", "items": varied.get("items", varied)}
    if parts[0] == "datasets" and len(parts) == 3:
        return _rule_of(parts[2:], dataset_schema())
    rule = schema
    for part in parts:
        rule = rule.get("properties", {}).get(part) or rule.get("additionalProperties") or {}
    return rule


def _typed(text: str, rule: Schema, source: str) -> Any:
    """Text is taken as typed, and a list needs no brackets. All else is YAML."""
    kinds, bare = rule.get("type", ()), text.strip()
    if _QUOTED.fullmatch(bare) or bare in ("", "~", "null", "Null", "NULL"):
        return parse_yaml(text, source)
    if "array" in kinds and not bare.startswith("["):
        items = [item.strip() for item in text.split(",") if item.strip()]
        return [_typed(item, rule["items"], source) for item in items]
    if "string" in kinds or bare in (",", "."):
        return bare
    return parse_yaml(text, source)


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Config:
    result = dict(base)
    for key, value in changes.items():
        both_sections = isinstance(value, Mapping) and value and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both_sections else value
    return result


def anchored(given: Config, schema: Schema, folder: Path) -> Config:
    result = copy.deepcopy(given)
    for _, section, key in paths_in(result, schema):
        section[key] = absolute(section[key], folder)
    return result


def absolute(path: str, folder: Path) -> str:
    # Not resolved: a link's own name and folder may be what identifies its sample.
    full = folder / os.path.expanduser(path)  # noqa: PTH111 (Path's raises for an unknown ~name)
    return str(full.parent.resolve() / full.name if ".." in full.parts[:-1] else full)


def paths_in(given: Any, schema: Schema) -> Iterator[tuple[str, dict[Any, Any], Any]]:
    """Each path that is set: its dotted key, and the section and key that hold it."""
    datasets = given.get("datasets") if isinstance(given, dict) else None
    for name, dataset in datasets.items() if isinstance(datasets, dict) else ():
        for dotted, _, key in paths_in(dataset, dataset_schema()):
            yield f"datasets.{name}.{dotted}", dataset, key
    for dotted, rule in leaves(schema):
        *parents, key = dotted.split(".")
        section = given
        for parent in parents:
            section = section.get(parent) if isinstance(section, dict) else None
        if rule.get("format") != "path" or not isinstance(section, dict):
            continue
        if isinstance(section.get(key), str):
            yield dotted, section, key
        elif isinstance(section.get(key), dict):  # several paths, by name
            yield from ((f"{dotted}.{name}", section[key], name) for name in section[key])
