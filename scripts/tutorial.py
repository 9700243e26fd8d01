"""Follow docs/tutorial.md as a reader would. The tests and the pictures both do so."""

import re
import shlex
from collections.abc import Callable
from pathlib import Path

import dipwise
from helpers.browser import chromium

DOCS = Path(__file__).parents[1] / "docs"
_WINDOW = {"width": 1280, "height": 860}
_SHOWN_DEPTH_M = 125.5


def blocks(language: str) -> list[str]:
    text = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, flags=re.DOTALL | re.MULTILINE)


def follow(run: Callable[..., object], screenshot: Path | None = None) -> None:
    """Give the arguments of each command to `run`, and review the picks once there is a page."""
    for line in "".join(blocks("sh")).splitlines():
        program, *arguments = shlex.split(line)
        if program != "dipwise":
            raise ValueError(f"The tutorial has a command that is not dipwise's: {line}")
        run(*arguments)
        if arguments[-1] == "review.html":
            _review(screenshot)


def _review(screenshot: Path | None) -> None:
    """Reject the least certain pick, class one fracture, and save into the current folder."""
    fractures = dipwise.read_picks("picks.csv").to_dataframe().query("kind == 'fracture'")
    shown = fractures.loc[(fractures.depth_m - _SHOWN_DEPTH_M).abs().idxmin()]
    with chromium() as browser:
        page = browser.new_page(viewport=_WINDOW)
        page.goto(Path("review.html").absolute().as_uri())
        for key in "lr-":
            page.keyboard.press(key)
        # A steep sinusoid crosses others, but its tadpole stands alone.
        tadpole = page.evaluate(
            """async ([depth, dip]) => {
              const { view } = await import("track.js");
              view.centreOn(depth);
              return { x: view.tadpoleX(dip), y: view.y(depth) };
            }""",
            [shown.depth_m, shown.dip_deg],
        )
        page.click("#track", position=tadpole)
        page.keyboard.press("1")
        if screenshot:
            page.wait_for_timeout(2000)  # the image is decoded in the background
            page.screenshot(path=screenshot, quality=75)
        with page.expect_download() as download:
            page.click("#save")
        download.value.save_as(download.value.suggested_filename)
