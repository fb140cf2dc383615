"""Read a message as a user would, for the settings that it offers."""

import re

import yaml


def advice(message):
    """Each change of settings that the message offers."""
    found = [
        yaml.safe_load(x) for x in re.findall(r"(?:[Ss]et|with|as in|or) `(\w+: [^`]+)`", message)
    ]
    for key, values in re.findall(
        r"[Ss]et `(\w+)` to (?:one of )?((?:'?\w+'?(?:, | or )?)+)(?:\.|or to)", message
    ):
        found += [{key: value} for value in re.findall(r"\w+", values) if value != "or"]
    found += [{"decimal": mark} for mark in ".," if "Set `decimal`" in message]
    return found + [{"encoding": x} for x in re.findall(r"set `encoding` \((\w+)", message)]
