import os
import re
import sys
from pathlib import Path

import pytest

from helpers import ROOT, TOY, environment, run_command


@pytest.mark.slow
@pytest.mark.parametrize(("page", "outputs"), [("tutorial", 3), ("designs", 7)])
def test_the_commands_run_and_print_what_the_page_says(page, outputs, tmp_path):
    (tmp_path / "resources").symlink_to(TOY)
    path = environment(PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.S)
    assert [kind for kind, _ in blocks].count("text") == outputs
    variables = ""
    for kind, text in blocks:
        if kind == "sh":
            done = run_command("bash", "-ec", variables + text, cwd=tmp_path, env=path)
            variables += "".join(re.findall(r"^\w+=.*\n", text, re.M))
            assert "warning" not in done.stderr or "logclr" in text or page == "designs"
            continue
        for line in text.splitlines():
            assert re.search(re.escape(line).replace(r"\.\.\.", r"\d+"), done.stdout), done.stdout
