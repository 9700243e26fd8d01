"""The review page of a kilometre of log with 10,000 picks: its size, its opening and its scrolling.

python benchmarks/review.py
"""

import argparse
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import dipwise
from helpers.browser import PIXELS, WINDOW, chromium
from helpers.tables import markdown, publish

PIECE_M, PIECES, PICKS = 50.0, 20, 10_000
MAX_MB, MAX_SECONDS, MAX_FRAME_MS = 60, 3.0, 34.0
# The image is there once the middle of its track is no longer grey.
IS_DRAWN = f"""() => {{
  const total = (part) => ({PIXELS})(100, 300, 300).reduce((a, b, n) => a + b * (n % 4 === part));
  return total(0) > 1.2 * total(2);
}}"""
SCROLL = """async () => {
  const [track, times] = [document.getElementById("track"), []];
  for (let frame = 0; frame < 400; frame++) {
    track.dispatchEvent(new WheelEvent("wheel", { deltaY: 60 }));
    times.push(await new Promise(requestAnimationFrame));
  }
  return times;
}"""


def kilometre() -> tuple[dipwise.ImageLog, dipwise.Picks]:
    well = dipwise.simulate(seed=4, length=PIECE_M)
    values = np.tile(well.log.values, (PIECES, 1))
    log = replace(
        well.log,
        values=values,
        depth_m=well.log.depth_m[0] + np.arange(len(values)) * well.log.step_m,
    )
    rng, found = np.random.default_rng(0), dipwise.pick(well.log).to_dataframe()
    table = found.iloc[rng.integers(len(found), size=PICKS)]
    return log, dipwise.Picks(
        pd.DataFrame(table).assign(depth_m=rng.uniform(*log.depth_m[[0, -1]], PICKS))
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.parse_args()
    warnings.simplefilter("ignore", dipwise.DipwiseWarning)
    with tempfile.TemporaryDirectory() as folder:
        log, picks = kilometre()
        start = time.perf_counter()
        path = dipwise.review(log, picks, output=Path(folder, "page.html"))
        writing, size, openings = time.perf_counter() - start, path.stat().st_size / 1e6, []
        with chromium() as browser:
            for _ in range(3):
                page, start = browser.new_page(viewport=WINDOW), time.perf_counter()
                page.goto(path.as_uri())
                page.wait_for_function(IS_DRAWN)
                openings.append(time.perf_counter() - start)
                frames = np.diff(page.evaluate(SCROLL))
                page.close()
    opening, slow = np.median(openings), np.percentile(frames, 95)
    rows = [
        ["Writing the page", f"{writing:.0f} s", ""],
        ["Size", f"{size:.0f} MB", f"{MAX_MB} MB"],
        ["Opening, until the image shows", f"{opening:.1f} s", f"{MAX_SECONDS:g} s"],
        [
            "A frame while scrolling: median, and 95th percentile",
            f"{np.median(frames):.0f} and {slow:.0f} ms",
            f"{MAX_FRAME_MS:g} ms",
        ],
    ]
    publish({"review": markdown(["", "Measured", "Limit"], rows)})
    sys.exit(
        None
        if size <= MAX_MB and opening <= MAX_SECONDS and slow <= MAX_FRAME_MS
        else "The page is too large or too slow."
    )


if __name__ == "__main__":
    main()
