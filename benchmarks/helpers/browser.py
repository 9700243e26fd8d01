"""Headless Chromium, for the tests and the benchmark of the review page."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
WINDOW = {"width": 1400, "height": 900}
# The page's own modules, as the browser has loaded them.
MODULES = """async () => {
  for (const name of ["geometry", "track"]) window[`_${name}`] = await import(`${name}.js`);
}"""


# Pixels of the track, by way of a copy: reading a canvas often makes the browser draw it slowly.
PIXELS = """(x, y, width) => {
  const copy = new OffscreenCanvas(width, 1).getContext("2d");
  copy.drawImage(document.getElementById("track"), -Math.floor(x), -Math.floor(y));
  return [...copy.getImageData(0, 0, width, 1).data];
}"""


def chromium_path() -> str | None:
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    return os.environ.get("DIPWISE_CHROMIUM") or next(filter(None, found), None)


@contextmanager
def chromium() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()
