"""Make every picture in docs/ anew, by following the tutorial. It needs Chromium.

python scripts/pictures.py
"""

import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image

sys.path.append(str(Path(__file__).parents[1] / "benchmarks"))

from dipwise.cli.app import main as dipwise_main
from tutorial import DOCS, follow

# What the tutorial writes, and the name and the width in pixels of its copy in docs/.
COPIES = {
    "picks.png": ("tutorial-picks.jpg", 1200),
    "report/stereonet.png": ("tutorial-stereonet.png", 1300),
    "report/composite-001.png": ("tutorial-composite.jpg", 800),
}


def run(*arguments: str) -> None:
    try:
        dipwise_main(list(arguments))
    except SystemExit as stop:
        if stop.code:
            raise


def shrink(source: Path, target: Path, width: int) -> None:
    with Image.open(source) as picture:
        size = (width, round(width * picture.height / picture.width))
        small = picture.convert("RGB").resize(size, Image.Resampling.LANCZOS)
    if target.suffix == ".png":
        small.quantize(128, Image.Quantize.FASTOCTREE).save(target, optimize=True)
    else:
        small.save(target, quality=65, subsampling=0, optimize=True)  # thin lines keep their hue


def main() -> None:
    docs = DOCS.absolute()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        follow(run, screenshot=docs / "review.jpg")
        for source, (name, width) in COPIES.items():
            shrink(Path(source), docs / name, width)
    for name in ("review.jpg", *(name for name, _ in COPIES.values())):
        print(f"docs/{name}: {(docs / name).stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
