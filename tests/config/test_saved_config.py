"""A saved config has every setting, and must still tell what the user stated."""

import pytest
import yaml

from compoclust.config.plan import PRESETS, resolve
from compoclust.config.schema import load_schema
from compoclust.readers.config_file import anchored_for_snakemake, read_config
from compoclust.runner.folder import resolved_config


def saved(folder, config):
    resolved_config.write(path := folder / "config.resolved.yaml", config)
    return path


def by_the_command_line(path, changes):
    return resolve(read_config(path, load_schema()) | changes)


def by_snakemake(path, changes):
    merged = yaml.safe_load(path.read_text()) | changes
    return resolve(anchored_for_snakemake(merged, load_schema(), [path]))


@pytest.mark.parametrize("rerun", [by_the_command_line, by_snakemake])
@pytest.mark.parametrize("before", PRESETS)
@pytest.mark.parametrize("after", PRESETS)
@pytest.mark.parametrize("stated", [{}, {"k_max": 40, "min_fold": 2}, {"input_type": "values"}])
def test_another_preset_gives_what_it_would_from_the_start(tmp_path, rerun, before, after, stated):
    path = saved(tmp_path, resolve(stated | {"preset": before}))
    assert rerun(path, {"preset": after}) == resolve(stated | {"preset": after})


def test_an_edited_default_is_stated(tmp_path):
    path = saved(tmp_path, resolve({}) | {"k_max": 30})
    assert by_the_command_line(path, {"preset": "modules"})["k_max"] == 30


@pytest.mark.parametrize("rerun", [by_the_command_line, by_snakemake])
def test_in_an_earlier_releases_config_what_was_the_default_is_one(tmp_path, rerun):
    earlier = resolve({"k_max": 30})
    del earlier["defaults"]
    path = saved(tmp_path, earlier)
    assert rerun(path, {"preset": "patterns"}) == resolve({"k_max": 30, "preset": "patterns"})
