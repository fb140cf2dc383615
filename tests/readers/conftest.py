"""Whatever table a test here reads, each setting that its messages offer must get further."""

from dataclasses import replace

import pytest
from readers.advice import advice

from compoclust.errors import InputError
from compoclust.readers.tables import reading

import helpers

READ = reading.read_table


def _messages(options, arguments, objects):
    try:
        table = READ(options, *arguments, **objects)
    except InputError as error:
        return error, [str(error)]
    return table, list(map(str, table.findings))


def _read_and_follow(options, *arguments, **objects):
    result, said = _messages(options, arguments, objects)
    for message in said:
        for ((key, value),) in map(dict.items, advice(message)):
            if key in ("condition", "batch") and isinstance(value, str):
                value = [value]
            changed = replace(options, **{key: tuple(value) if isinstance(value, list) else value})
            assert message not in _messages(changed, arguments, objects)[1], f"{key}: {value}"
    if isinstance(result, InputError):
        raise result
    return result


@pytest.fixture(autouse=True)
def _follow_advice(request, monkeypatch):
    for module in (reading, helpers, request.module):
        monkeypatch.setattr(module, "read_table", _read_and_follow, raising=False)
