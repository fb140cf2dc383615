"""A sample sheet in an .rds or .RData file."""

import re
from pathlib import Path

from compoclust.errors import InputError, listing
from compoclust.readers.text.decoding import damage
from compoclust.readers.text.robjects import NeedsR, Node, parse, read_content

_ABOUT_SAMPLES = re.compile("sample|meta|design|col.?data|pheno|targets", re.IGNORECASE)
_SAVE = "Save the sample sheet alone, with saveRDS or write.csv."


def read_frame(path: Path) -> dict[str, list[str]]:
    """Its columns. Row names, if it has any, have no heading."""
    with damage(path, "R"):
        try:
            saved = parse(read_content(path))
        except NeedsR:
            raise InputError(f"{path} is an R file with more than data in it. {_SAVE}") from None
        frames = {name: node for name, node in _objects(saved).items() if node.is_frame}
        likely = [name for name in frames if _ABOUT_SAMPLES.search(name)] or [
            name for name, node in frames.items() if len(frames) == 1 or not _is_counts(node)
        ]
        if len(likely) != 1:
            content = f"the data frames {listing(frames)}" if frames else "no data frame"
            raise InputError(f"{path} is an R file with {content}. {_SAVE}")
        frame = frames[likely[0]]
        columns = ({"": names} if (names := frame.row_names()) else {}) | frame.text_columns()
        if len(set(map(len, columns.values()))) != 1:
            raise InputError(f"{path} holds an empty or uneven data frame. {_SAVE}")
        return columns


def _objects(saved: Node) -> dict[str, Node]:
    if saved.is_frame:
        return {"": saved}
    if "colData" in saved.attributes:
        return {"": saved.attributes["colData"]}
    return dict(saved.pairs() if saved.type == "LIST" else saved.items())


def _is_counts(frame: Node) -> bool:
    numeric = [x.type in ("INT", "REAL") and x.kind == "vector" for _, x in frame.items()]
    return 2 * sum(numeric) > len(numeric)
