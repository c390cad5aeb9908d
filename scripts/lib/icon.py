"""Draw the integration's icon, a chip that shines: `python -m scripts.lib.icon`."""

import math
from pathlib import Path

from PIL import Image, ImageDraw

BRAND = Path(__file__).parents[2] / "custom_components/ti_led_driver/brand"
SIZE = 2048
PIN, BODY, LIGHT = "#90a4ae", "#25476a", "#ffc83d"


def draw() -> Image.Image:
    """Return the icon, oversized so that scaling it down smooths the edges."""
    image = Image.new("RGBA", (SIZE, SIZE))
    pen = ImageDraw.Draw(image)
    middle = SIZE // 2
    for at in range(middle - 480, middle + 481, 320):
        pen.rounded_rectangle((at - 72, 0, at + 72, SIZE), 60, PIN)
        pen.rounded_rectangle((0, at - 72, SIZE, at + 72), 60, PIN)
    pen.rounded_rectangle((220, 220, SIZE - 220, SIZE - 220), 220, BODY)
    pen.circle((middle, middle), 290, LIGHT)
    for ray in range(8):
        angle = ray * math.tau / 8
        ends = [
            (middle + radius * math.cos(angle), middle + radius * math.sin(angle))
            for radius in (450, 590)
        ]
        pen.line(ends, LIGHT, 112)
        for end in ends:
            pen.circle(end, 56, LIGHT)
    return image


if __name__ == "__main__":
    for name, size in (("icon.png", 256), ("icon@2x.png", 512)):
        draw().reduce(SIZE // size).save(BRAND / name, optimize=True)
