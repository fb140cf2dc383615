import base64
import io

import numpy as np
from PIL import Image

from compoclust.results.drawing.canvas import Colors


def test_an_image_has_a_pixel_for_each_cell():
    values = np.array([[-9, np.nan], [0, 1], [1, -1]]).T
    url = Colors(-1, 1, ["#000000", "#ff8000"]).image(values)
    image = Image.open(io.BytesIO(base64.b64decode(url.removeprefix("data:image/png;base64,"))))
    low, middle, high, unmeasured = [0, 0, 0], [128, 64, 0], [255, 128, 0], [190] * 3
    assert np.array(image.convert("RGB")).tolist() == [[low, middle, high], [unmeasured, high, low]]
