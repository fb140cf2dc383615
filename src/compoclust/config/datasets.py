"""The setting `datasets`: each data set's own settings, over those that all share."""

import re

from compoclust.config.schema import Config, checked, dataset_schema
from compoclust.errors import InputError, quoted


def checked_datasets(config: Config) -> Config:
    """Only what each set states is kept, so that the shared settings can still change."""
    datasets = {}
    for name, stated in config["datasets"].items():
        if not re.fullmatch(r"\w[\w-]{0,39}", name := str(name), re.ASCII):
            raise InputError(
                f"A data set cannot be called {quoted(name)}. Use up to 40 letters, digits, _ or -."
            )
        filled = checked(stated, dataset_schema(), f"datasets.{name}")
        if not (filled["counts"] or filled["samples"]) and "counts" not in (stated or ()):
            raise InputError(f"The data set {quoted(name)} has no table. Set its `counts`.")
        datasets[name] = {key: filled[key] for key in stated or ()}
    if datasets and (config["counts"] or config["samples"] or config["size_factors"]):
        raise InputError("With `datasets`, give `counts`, `samples` and `size_factors` under each.")
    if len(datasets) == 1:
        raise InputError("`datasets` needs two or more. For one table, set `counts`.")
    if datasets and all(stated.get("held_out") for stated in datasets.values()):
        raise InputError("Every data set is `held_out`, which leaves nothing to cluster.")
    if len({name.lower() for name in datasets}) < len(datasets):
        raise InputError("Two data sets have the same name, but for its case. Rename one.")
    # The first set names the rows, and one that is held out must have no part in that.
    return dict(sorted(datasets.items(), key=lambda item: bool(item[1].get("held_out"))))
