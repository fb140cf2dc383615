"""An ontology, from an OBO file (format 1.2 or 1.4)."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from pathlib import Path

from compoclust.errors import InputError, quoted
from compoclust.readers.text.decoding import count_lines, open_text

_TAGS = (
    "id:",
    "name:",
    "namespace:",
    "alt_id:",
    "is_a:",
    "relationship:",
    "is_obsolete:",
    "replaced_by:",
    "default-namespace:",
    "[",
)
# A value ends at an unescaped ! (a comment) or before a final {modifier}.
_VALUE = re.compile(r"((?:[^\\!]|\\.)*?)\s*(?:(?<=\s)\{[^{}]*=[^{}]*\})?\s*(?:!.*)?")
_ESCAPES = {"n": " ", "t": " ", "W": " "}


@dataclass
class Term:
    name: str = ""
    namespace: str = ""
    parents: list[str] = field(default_factory=list)  # along the chosen relations


@dataclass(frozen=True)
class Ontology:
    terms: dict[str, Term]
    alternatives: dict[str, str] = field(default_factory=dict)
    obsolete: dict[str, str | None] = field(default_factory=dict)  # with its one replacement


def read_obo(path: Path, relations: Collection[str], encoding: str | None = None) -> Ontology:
    count_lines(path)
    ontology, namespace = Ontology({}), ""
    start, tags = 0, []  # of the stanza being read; 0 outside a term
    with open_text(path, encoding) as stream:
        for number, line in enumerate(chain(map(str.lstrip, stream), ["["]), 1):
            if not line.startswith(_TAGS):
                continue
            tag, _, value = line.partition(":")
            if tag == "default-namespace":
                namespace = value.strip()
            elif line[0] != "[":
                tags.append((tag, value))
            else:
                if start:
                    _add_term(ontology, tags, namespace, relations, f"{path}, line {start}")
                start, tags = number if line.startswith("[Term]") else 0, []
    if not ontology.terms:
        raise InputError(
            f"{path} has no [Term] stanzas. Give an ontology in OBO format, such as go-basic.obo."
        )
    _refuse_cycles(path, ontology)
    return ontology


def _add_term(
    ontology: Ontology,
    tags: list[tuple[str, str]],
    namespace: str,
    relations: Collection[str],
    place: str,
) -> None:
    term, name, obsolete = Term(namespace=namespace), "", False
    alternatives, replacements = [], []
    for tag, value in tags:
        if tag == "name":
            term.name = _text(value)
            continue
        words = value.partition("!")[0].partition("{")[0].split()
        if len(words) < 1 + (tag == "relationship"):
            raise InputError(
                f"{place}: this term's `{tag}` is incomplete. The file may be cut short."
            )
        if tag == "id":
            name = words[0]
        elif tag == "namespace":
            term.namespace = words[0]
        elif tag == "alt_id":
            alternatives.append(words[0])
        elif tag == "replaced_by":
            replacements.append(words[0])
        elif tag == "is_obsolete":
            obsolete = words[0] == "true"
        elif (words[0] if tag == "relationship" else tag) in relations:
            term.parents.append(words[tag == "relationship"])
    if not name:
        raise InputError(f"{place}: this term has no id. The file may be cut short.")
    ontology.alternatives.update(dict.fromkeys(alternatives, name))
    if obsolete:
        ontology.obsolete[name] = replacements[0] if len(replacements) == 1 else None
    elif earlier := ontology.terms.get(name):  # stanzas with one id describe one term
        earlier.parents += term.parents
    else:
        ontology.terms[name] = term


def _text(value: str) -> str:
    if "!" not in value and "{" not in value and "\\" not in value:
        return value.strip()
    match = _VALUE.fullmatch(value.strip())
    return re.sub(
        r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), match[1] if match else value
    )


def _refuse_cycles(path: Path, ontology: Ontology) -> None:
    for term in ontology.terms.values():
        term.parents = [ontology.alternatives.get(parent, parent) for parent in term.parents]
    try:
        TopologicalSorter({name: term.parents for name, term in ontology.terms.items()}).prepare()
    except CycleError as error:
        cycle = " → ".join(map(quoted, error.args[1][::-1]))
        raise InputError(
            f"{path} has a cycle: {cycle}. Use go-basic.obo, which has none, or follow fewer "
            "`relations`."
        ) from None
