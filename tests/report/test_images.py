import re
import struct
from xml.etree import ElementTree

import pytest

from compoclust.results.drawing.images import to_files


def drawing(text, width):
    mark = {"type": "text", "text": text}
    return {"data": {"values": [{}]}, "mark": mark, "width": width, "height": 20, "padding": 0}


@pytest.mark.parametrize(("pixels", "points"), [(400, 300), (1200, 510)])
def test_files_have_one_printed_size_and_keep_their_text(pixels, points):
    (files,) = to_files([drawing("hunchback", pixels)], 1)
    root = ElementTree.fromstring(files["svg"])
    assert float(root.get("width").removesuffix("pt")) == pytest.approx(points, abs=1)
    assert list(root.itertext()) == ["hunchback"]
    box = re.search(rb"/MediaBox \[0 0 ([\d.]+)", files["pdf"])
    assert float(box[1]) == pytest.approx(points, abs=1)
    assert b"/ToUnicode" in files["pdf"]
    assert struct.unpack(">I", files["png"][16:20])[0] / 300 * 72 == pytest.approx(points, abs=1)


def test_several_cores_give_the_same_files_in_the_same_order():
    specs = [drawing(f"gene {at}", 100) for at in range(16)]
    one, two = ([(x["svg"], x["png"]) for x in to_files(specs, cores)] for cores in (1, 2))
    assert one == two
    assert len(set(one)) == 16


def test_a_faulty_drawing_gives_the_engines_own_words():
    with pytest.raises(RuntimeError, match="Invalid specification"):
        list(to_files([{"no": "mark"}], 1))
