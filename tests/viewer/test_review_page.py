"""The review page, in a real browser."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dipwise
from dipwise import Picks
from dipwise.data.logs.hole import hole_at
from dipwise.data.picks.picks import REQUIRED_COLUMNS
from drawing import assert_planes, drawn_log, sinusoid, turn
from helpers import browser as headless

pytest.importorskip("playwright", reason="playwright is not installed")
if not headless.chromium_path():
    pytest.skip(
        "there is no chromium on the path, nor in DIPWISE_CHROMIUM", allow_module_level=True
    )

PLANES = [(0.3, 30, 60), (0.6, 45, 200), (0.95, 20, 300), (2.5, 35, 100)]
MISSED = (1.3, 40, 130)
HOSTILE = "</script><img src=x onerror=alert(1)>$data"


@pytest.fixture(scope="module")
def browser():
    with headless.chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def log():
    log = drawn_log([sinusoid(*plane) for plane in (*PLANES, MISSED)], length=4)
    turning = {
        "hole_deviation_deg": 30 + 5 * log.depth_m,
        "hole_azimuth_deg": (355 + 4 * log.depth_m) % 360,
    }
    return replace(log, reference="high-side", declination_deg=7.0, **turning)


def picks_of(**more):
    columns = {
        "kind": ["fracture", "fracture", "bedding", "fracture"],
        "confidence": [0.9, 0.5, 0.7, 0.3],
    }
    return Picks(pd.DataFrame(PLANES, columns=REQUIRED_COLUMNS).assign(**columns | more))


class Page:
    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def reload(self):
        self.page.reload()
        self.page.evaluate(headless.MODULES)

    def at(self, azimuth, depth):
        x, y = self.page.evaluate(
            "([a, d]) => [_track.view.x(a), _track.view.y(d)]", [azimuth, depth]
        )
        corner = self.page.locator("#track").bounding_box()
        return corner["x"] + x, corner["y"] + y

    def on(self, plane, azimuth):
        return self.at(azimuth, sinusoid(*plane)(np.radians(azimuth)))

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        self.page.mouse.up()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def text(self, name):
        return self.page.locator(f"#{name}").text_content()

    def pixels(self, name):
        self.page.wait_for_timeout(250)
        return self.page.evaluate("(id) => document.getElementById(id).toDataURL()", name)

    def saved(self):
        with self.page.expect_download() as download:
            self.page.click("#save")
        download.value.save_as(self.folder / "saved.csv")
        return dipwise.read_picks(self.folder / "saved.csv")


@pytest.fixture
def opened(browser, tmp_path):
    """Open a page. Any error, dialog or request to the network fails the test."""
    context, faults = browser.new_context(viewport=headless.WINDOW), []

    def opened(log, picks):
        page, path = context.new_page(), dipwise.review(log, picks, output=tmp_path / "page.html")
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
        page.on(
            "request",
            lambda r: (
                r.url == path.as_uri()
                or r.url.startswith(("data:", "blob:"))
                or faults.append(r.url)
            ),
        )
        page.goto(path.as_uri())
        page.evaluate(headless.MODULES)
        page.evaluate("() => _track.view.zoomTo(500, 40)")
        return Page(page, tmp_path)

    yield opened
    context.close()
    assert faults == []


def test_reject_add_undo_reload_and_save(opened, log):
    page = opened(log, picks_of())
    page.page.mouse.click(*page.on(PLANES[1], 100))
    assert page.text("selected").startswith("fracture at 0.600 m")
    page.keys("r", "k", "a", "j", "j", "t", "n")
    for azimuth in (20, 110, 200, 290):
        page.page.mouse.click(*page.on(MISSED, azimuth))
    page.keys("Enter", "r")
    page.page.keyboard.down("Shift")
    page.drag(page.at(10, 0.1), page.at(10, 0.8))
    page.page.keyboard.up("Shift")
    page.keys("Control+z", "Control+z")
    page.page.keyboard.down("Shift")
    page.drag(page.at(10, 0.2), page.at(10, 1.0))
    page.page.keyboard.up("Shift")
    page.reload()
    assert (page.text("count"), page.text("unsaved")) == (
        "4 picks, 3 judged",
        "Unsaved",
    )

    picks = page.saved()
    assert_planes(picks, [PLANES[0], PLANES[2], MISSED, PLANES[3]], depth=0.003, dip=1, azimuth=1.5)
    assert_planes(picks.rejected, [PLANES[1]], depth=1e-9, dip=1e-9, azimuth=1e-9)
    table = picks.to_dataframe()
    assert table["review"].tolist() == ["accepted", "accepted", "added", ""]
    assert set(table["kind"]) == {"fracture"}
    assert np.ravel(picks.reviewed) == pytest.approx([0.2, 1.0], abs=0.003)
    assert dipwise.compare(log, picks, methods="hough").table["reference"][0] == 4
    assert dipwise.analyse(picks).frequency["fractures"].sum() == 4
    page.keys("Control+z")  # the history survives a reload too
    assert not page.saved().reviewed


def test_a_saved_file_opens_in_a_new_page_and_is_saved_unchanged(opened, log, tmp_path):
    first = opened(log, picks_of(note=["=1+1", 'a "b", c', "", "é"]))
    first.keys("j", "r", "m")
    picks, text = first.saved(), (tmp_path / "saved.csv").read_text(encoding="utf-8")
    assert (picks.rejected.to_dataframe()["note"].item(), "'=1+1" in text) == ("=1+1", True)
    opened(log.between(0, 2), picks).saved()  # the last pick lies beyond this log
    assert (tmp_path / "saved.csv").read_text(encoding="utf-8") == text


def test_dragged_planes_have_pythons_true_dips(opened, log):
    page = opened(log, picks_of(dip_se_deg=1.5))
    page.drag(page.on(PLANES[0], 150), np.add(page.on(PLANES[0], 150), [0, 25]))
    page.page.mouse.click(*page.on(PLANES[1], 100))
    page.drag(page.on(PLANES[1], 200), page.at(250, 0.6 + 0.1 * np.tan(np.radians(60))))
    page.keys("j", "ArrowRight", "ArrowRight", "Shift+ArrowDown")
    picks = page.saved()
    assert_planes(
        picks,
        [(0.35, 30, 60), (0.6, 60, 250), (0.95, 21, 302), PLANES[3]],
        depth=0.003,
        dip=0.5,
        azimuth=1,
    )
    table = picks.to_dataframe()
    expected = hole_at(log, table["depth_m"].to_numpy()).pick_columns(
        *table[list(REQUIRED_COLUMNS[1:])].to_numpy().T
    )
    for name in ("dip_deg", "dip_azimuth_deg", "hole_azimuth_deg"):
        assert turn(table[name], expected[name]).max() < 0.05
    assert table["dip_se_deg"].isna().tolist() == [True, True, True, False]


@pytest.mark.parametrize("reference", ["north", "high-side"])
def test_the_pages_geometry_equals_pythons(reference, opened, log):
    cases = np.random.default_rng(0).uniform(0, [90, 360, 180, 360], (300, 4))
    script = """([cases, reference]) => cases.map(([dip, azimuth, deviation, heading]) =>
        _geometry.trueDip(dip, azimuth, {
            hole_deviation_deg: deviation, hole_azimuth_deg: heading, reference,
            declination_deg: -12
        }))"""
    found = np.array(opened(log, picks_of()).page.evaluate(script, [cases.tolist(), reference]))
    assert (
        pytest.approx(
            np.array(dipwise.apparent_to_true(*cases.T, reference=reference, declination_deg=-12)),
            abs=1e-8,
            nan_ok=True,
        )
        == found.T
    )


def test_the_plots_follow_the_filters(opened, log):
    page = opened(log, picks_of())
    seen = [(page.text("count")[0], page.pixels("stereonet"), page.pixels("rose"))]
    for change in (
        lambda: page.page.locator("#confidence").fill("0.4"),
        lambda: page.page.uncheck("#show-bedding"),
        lambda: page.page.fill("#from", "0.5"),
    ):
        change()
        seen.append((page.text("count")[0], page.pixels("stereonet"), page.pixels("rose")))
    counts, nets, roses = zip(*seen, strict=True)
    assert (counts, len(set(nets)), len(set(roses))) == (("4", "3", "2", "1"), 4, 4)
    assert len(page.saved()) == 4


def test_stepping_goes_from_the_least_certain_and_scrolls_to_it(opened, log):
    page, order = opened(log, picks_of()), []
    for _ in PLANES:
        page.keys("l")
        order.append(float(page.text("selected").split()[2]))
        top, bottom = page.page.evaluate("() => [_track.view.top, _track.view.bottom]")
        assert top < order[-1] < bottom
        page.keys("a")
    page.keys("l")
    assert (order, page.text("hint")) == (
        [2.5, 0.6, 0.95, 0.3],
        "Every pick that is shown has been judged.",
    )


def test_the_image_and_the_mask_lie_where_the_trace_is(opened, log):
    page = opened(log, picks_of())
    page.keys("h")

    def colours():
        page.pixels("track")
        depths = sinusoid(*MISSED)(np.radians(90)) + np.array([0, 0.05])
        script = f"(depth) => ({headless.PIXELS})(_track.view.x(90), _track.view.y(depth), 1)"
        return np.array([page.page.evaluate(script, depth) for depth in depths])

    for contrast in ("dynamic", "static"):
        page.page.select_option("#contrast", contrast)
        on_trace, beside = colours()
        assert on_trace[0] < 80 < beside[0]
    page.page.check("#mask")
    assert colours()[0, 2] > 150 > colours()[1, 2]


def test_names_that_hold_html_show_as_text(opened, log):
    page = opened(replace(log, well=HOSTILE), picks_of(type=HOSTILE))
    page.keys("j")
    assert (page.page.locator("h1").text_content(), page.page.title()) == (HOSTILE, HOSTILE)
    assert (page.text("selected").startswith(HOSTILE), page.page.locator("img").count()) == (
        True,
        0,
    )


def test_no_picks_give_a_page_that_works(opened):
    page = opened(replace(drawn_log(), reference="high-side", hole_deviation_deg=None), None)
    page.keys("l", "j", "a", "r", "t", "Control+z", "m", "End", "+", "-")
    picks = page.saved()
    assert (len(picks), len(picks.reviewed), page.text("count")) == (
        0,
        1,
        "0 picks, 0 judged; apparent dips",
    )


def test_edits_that_release_0_2_0_kept_in_the_browser_come_back(opened):
    stored = Path(__file__).parents[1] / "stored"
    log = drawn_log([sinusoid(0.3, 30, 60), sinusoid(0.7, 45, 200)], length=1)
    page = opened(log, dipwise.read_picks(stored / "traced-1.csv"))
    page.page.evaluate(
        "(text) => Object.assign(localStorage, JSON.parse(text))",
        (stored / "page-storage-1.json").read_text(),
    )
    page.reload()
    saved = page.saved()
    assert saved.to_dataframe()["review"].tolist() == ["accepted"]
    assert saved.rejected.to_dataframe()["depth_m"].tolist() == [0.6997]
