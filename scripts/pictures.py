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

# For a file that the tutorial writes: the name of its copy in docs/, the copy's width in pixels,
# and the part that is kept, as shares of the file's width and height (left, top, right, bottom).
COPIES = {
    "picks.png": ("tutorial-picks.jpg", 1000, (0.009, 0.013, 0.504, 0.545)),
    "report/stereonet.png": ("tutorial-stereonet.png", 1300, (0, 0, 1, 1)),
    "report/composite-001.png": ("tutorial-composite.jpg", 800, (0, 0, 1, 1)),
}


def run(*arguments: str) -> None:
    try:
        dipwise_main(list(arguments))
    except SystemExit as stop:
        if stop.code:
            raise


def shrink(source: Path, target: Path, width: int, part: tuple[float, ...]) -> None:
    with Image.open(source) as picture:
        box = [round(share * size) for share, size in zip(part, picture.size * 2, strict=True)]
        kept = picture.convert("RGB").crop(box)
    small = kept.resize((width, round(width * kept.height / kept.width)), Image.Resampling.LANCZOS)
    if target.suffix == ".png":
        small.quantize(128, Image.Quantize.FASTOCTREE).save(target, optimize=True)
    else:
        small.save(target, quality=65, subsampling=0, optimize=True)  # thin lines keep their hue


def main() -> None:
    docs = DOCS.absolute()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        follow(run, screenshot=docs / "review.jpg")
        for source, (name, width, part) in COPIES.items():
            shrink(Path(source), docs / name, width, part)
    for name in ("review.jpg", *(name for name, *_ in COPIES.values())):
        print(f"docs/{name}: {(docs / name).stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
