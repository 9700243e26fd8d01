"""The review page, in a real browser."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dipwise
from dipwise import Picks
from dipwise.data.conditioning.condition import condition
from dipwise.data.hole.at_depth import hole_at
from dipwise.data.logs.write import write_log
from dipwise.data.picks.picks import REQUIRED_COLUMNS
from dipwise.viewer import build
from dipwise.viewer.findings import Findings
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

    def type(self, name, text):
        self.page.fill(f"#{name}", text)
        self.keys("Enter")

    def value(self, name):
        return self.page.input_value(f"#{name}")

    def offered(self, plane, azimuth):
        self.page.mouse.click(*self.on(plane, azimuth))
        self.page.wait_for_function("() => /Offer|No new/.test(hint.textContent)")
        return self.text("hint")

    def text(self, name):
        return self.page.locator(f"#{name}").text_content()

    def pixels(self, name):
        self.page.wait_for_timeout(250)
        return self.page.evaluate("(id) => document.getElementById(id).toDataURL()", name)

    def colours(self, azimuth, depth, panel=0, width=1):
        """Return pixels of an image, once it has replaced the grey that waits for it."""
        script = f"""([azimuth, depth, panel, width]) => {{
            const at = (x, depth) => ({headless.PIXELS})(x, _track.view.y(depth), width);
            const x = _track.view.x(azimuth, panel);
            return at(x, depth + 0.03)[2] !== 229 && at(x, depth);
        }}"""
        self.pixels("track")
        found = self.page.wait_for_function(script, arg=[azimuth, depth, panel, width])
        return np.reshape(found.json_value(), (-1, 4))

    def saved(self):
        with self.page.expect_download() as download:
            self.page.click("#save")
        download.value.save_as(self.folder / "saved.csv")
        return dipwise.read_picks(self.folder / "saved.csv")


@pytest.fixture
def opened(browser, tmp_path):
    """Open a page. Any error, dialog or request to the network fails the test."""
    context, faults = browser.new_context(viewport=headless.WINDOW), []

    def opened(log=None, picks=None, **options):
        """Without a log, open the page.html that a command has written."""
        page, path = context.new_page(), tmp_path / "page.html"
        if log is not None:
            dipwise.review(log, picks, output=path, **options)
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
        page.evaluate("() => [_track.view.zoomTo(500, 40), dispatchEvent(new Event(`resize`))]")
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
        "4 picks, 1 rejected; 4 of 5 judged",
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
    again = opened(log.between(0, 2), picks).saved()  # the last pick lies beyond this log
    assert (tmp_path / "saved.csv").read_text(encoding="utf-8") == text
    assert again.provenance == picks.provenance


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
    page = opened(log, picks_of()).page
    for name, ours in (
        ("trueDip", dipwise.apparent_to_true),
        ("apparentDip", dipwise.true_to_apparent),
    ):
        found = page.evaluate(script.replace("trueDip", name), [cases.tolist(), reference])
        expected = np.array(ours(*cases.T, reference=reference, declination_deg=-12))
        assert np.transpose(found) == pytest.approx(expected, abs=1e-8, nan_ok=True)


def test_the_plots_follow_the_filters(opened, log):
    page = opened(log, picks_of())
    seen = [(page.text("count")[0], page.pixels("stereonet"), page.pixels("rose"))]
    for change in (
        lambda: page.page.locator("#confidence").fill("0.4"),
        lambda: page.page.uncheck("#classes [name=bedding]"),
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
    named = replace(log, well=HOSTILE, channel="")
    page = opened(
        named, picks_of(type=HOSTILE, notes=HOSTILE), second=replace(log, channel=HOSTILE)
    )
    page.keys("j")
    assert (page.page.locator("h1").text_content(), page.page.title()) == (HOSTILE, HOSTILE)
    assert (page.value("notes"), page.value("class"), page.saved().well) == (HOSTILE,) * 3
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
        "0 picks; 0 of 0 judged; apparent dips",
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


def test_edits_of_0_2_0_come_back_though_its_page_was_told_another_hole(opened):
    stored = Path(__file__).parents[1] / "stored"
    ((key, text),) = json.loads((stored / "page-storage-1.json").read_text()).items()
    edits = json.loads(text)
    drawn = edits["picks"][0]["pick"] | {"id": 2, "depth": 0.5, "isMoved": True, "trueDip": 1}
    edits["picks"].append({"id": 2, "pick": drawn})
    edits["history"].append({"id": 2, "pick": None})
    table = dipwise.read_picks(stored / "traced-1.csv").to_dataframe()
    induced = table[:1].assign(depth_m=0.1, type="induced", kind="")
    log = replace(drawn_log(length=1), declination_deg=10.0)
    page = opened(log, Picks(pd.concat([table, induced])))
    page.page.evaluate("([k, text]) => localStorage.setItem(k, text)", [key, json.dumps(edits)])
    page.reload()
    saved = page.saved()
    assert saved.to_dataframe()[["depth_m", "review", "dip_azimuth_deg"]].to_numpy().tolist() == [
        [0.1, "", 69.97],
        [0.2997, "accepted", 69.97],
        [0.5, "added", 69.97],
    ]
    assert (len(saved.rejected), saved.to_dataframe()["aperture_mm"][1]) == (1, 5.17)
    # A page of the saved file holds those edits already, and must not get them twice.
    assert opened(log, saved).text("count").startswith("3 picks, 1 rejected")
    page.keys("Control+z", "Control+z")
    assert page.text("count") == "3 picks; 1 of 3 judged"


def test_edits_that_release_0_3_0_kept_in_the_browser_come_back(opened):
    stored = Path(__file__).parents[1] / "stored"
    log = drawn_log([sinusoid(0.3, 30, 60), sinusoid(0.7, 45, 200)], length=1)
    picks = dipwise.read_picks(stored / "traced-1.csv")
    page = opened(log, picks, classes=stored / "classes-1.csv")
    page.page.evaluate(
        "(text) => Object.assign(localStorage, JSON.parse(text))",
        (stored / "page-storage-2.json").read_text(),
    )
    page.reload()
    now, was = page.saved(), dipwise.read_picks(stored / "page-storage-2.saved.csv")
    assert (len(now), len(now.rejected), now.reviewed) == (2, 1, was.reviewed)
    for ours, theirs in ((now, was), (now.rejected, was.rejected)):
        table = theirs.to_dataframe()
        pd.testing.assert_frame_equal(ours.to_dataframe()[table.columns], table)
    # What could be redone and undone still can.
    page.keys("Control+y")
    assert page.saved().to_dataframe()["type"][0] == "Open joint"
    page.keys(*["Control+z"] * 10)
    assert page.text("count") == "2 picks; 0 of 2 judged"


def test_the_key_of_the_stored_edits_is_that_of_0_2_0(tmp_path):
    stored = Path(__file__).parents[1] / "stored"
    log = drawn_log([sinusoid(0.3, 30, 60), sinusoid(0.7, 45, 200)], length=1)
    page = dipwise.review(
        log, dipwise.read_picks(stored / "traced-1.csv"), output=tmp_path / "page.html"
    )
    (key,) = json.loads((stored / "page-storage-1.json").read_text())
    assert f'"id":"{key.removeprefix("dipwise-review-")}"' in page.read_text(encoding="utf-8")


def test_the_hole_is_said_once_from_picking_to_analysis(opened, log, tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    np.save("wall.npy", log.values)
    hole = "--reference high-side --hole-deviation 80 --hole-azimuth 130 --declination 12"
    edges = "--top 0m --bottom 3.999m --diameter 200mm --method hough"
    assert run("pick", "wall.npy", "-o", "picks.csv", *f"{hole} {edges}".split()).status == 0
    result = run("review", "wall.npy", "picks.csv", "-o", "page.html")
    assert (result.status, "Note" in result.err) == (0, False)
    page, picks = opened(), dipwise.read_picks("picks.csv")
    page.keys("j", "ArrowDown")
    saved = page.saved()
    before, after = (p.to_dataframe().iloc[0] for p in (picks, saved))
    assert after["depth_m"] == pytest.approx(before["depth_m"] + 0.002, abs=2e-4)
    for name in ("dip_deg", "dip_azimuth_deg"):
        assert after[name] == pytest.approx(before[name], abs=0.02)
    assert (saved.provenance, "dipwise_provenance" in after) == (picks.provenance, False)
    assert dipwise.read_log_of(saved, "wall.npy").hole_deviation_deg == 80

    result = run("review", "wall.npy", "saved.csv", "-o", "page.html", "--declination", "2")
    assert "a declination of 12, not 2" in result.err
    turned = opened().saved()
    azimuths = (p.to_dataframe()["dip_azimuth_deg"] for p in (turned, saved))
    assert turn(*azimuths).tolist() == pytest.approx([10] * len(saved), abs=0.02)
    assert dipwise.read_log_of(turned, "wall.npy").declination_deg == 2


def test_typed_values_and_what_a_nudge_keeps(opened, log):
    fitted = {"aperture_mm": 4.0, "aperture_flag": "below-resolution", "dip_se_deg": 1.0}
    page = opened(log, picks_of(**fitted, visible_azimuths_deg="300.0-100.0", type="Joint"))
    page.keys("j", "ArrowDown", "ArrowRight", "t", "j")
    typed = {"depth": "0,65", "true-dip": "52", "true-azimuth": "17", "aperture": "60"}
    for name, text in (typed | {"arcs": "20 - 110, 350-10", "notes": '=wet, "rusty"'}).items():
        page.type(name, text)
    for name, text in {"dip": "95", "depth": "650", "aperture": "-1", "arcs": "20"}.items():
        was = page.value(name)
        page.type(name, text)
        assert (page.value(name), page.text("hint")[:4]) == (was, "Type")
    page.page.fill("#notes", "typed, and left by a click")
    page.page.mouse.click(*page.on(PLANES[2], 100))
    page.keys("Control+z", "j", "v")
    page.drag(page.at(270, 0.9), page.at(405, 0.9))
    nudged, edited, dragged, _ = page.saved().to_dataframe().to_dict("records")
    kept = ("type", "kind", "aperture_mm", "aperture_flag", "visible_azimuths_deg")
    assert [nudged[n] for n in kept] == ["Joint", "bedding", 4, "below-resolution", "300.0-100.0"]
    assert [edited[n] for n in kept] == ["Joint", "fracture", 60, "", "20.0-110.0 350.0-10.0"]
    numbers = [edited[n] for n in ("depth_m", "dip_deg", "dip_azimuth_deg", "coverage")]
    assert numbers == pytest.approx([0.65, 52, 17, 110 / 360], abs=0.01)
    assert (edited["notes"], dragged["notes"]) == ('=wet, "rusty"', "")
    assert (dragged["visible_azimuths_deg"], dragged["dip_se_deg"]) == ("270.0-45.0", 1)


def test_several_picks_are_classed_in_one_step_that_can_be_undone_and_redone(opened, log):
    page = opened(log, picks_of())
    page.page.mouse.click(*page.on(PLANES[0], 100))
    page.page.keyboard.down("Control")
    page.page.mouse.click(*page.on(PLANES[2], 100))
    page.page.keyboard.up("Control")
    page.keys("4", "t")
    assert "decides the kind" in page.text("hint")
    page.keys("Control+a", "r", "Control+z", "Control+z")
    assert page.text("count") == "4 picks; 0 of 4 judged"
    page.reload()
    page.keys("Control+y", "Escape", "End", "j", "7")
    picks = page.saved()
    assert picks.to_dataframe()[["type", "kind", "review"]].to_numpy().tolist() == [
        ["filled", "fracture", "accepted"],
        ["", "fracture", ""],
        ["filled", "fracture", "accepted"],
        ["induced", "", "accepted"],
    ]
    assert page.page.is_disabled("#redo")
    page = opened(log, picks)
    assert page.text("count") == "4 picks; 3 of 4 judged"
    page.page.uncheck("#classes [name=filled]")
    assert page.text("count") == "2 picks; 1 of 2 judged"


def test_own_classes_have_keys_and_colours_and_travel_with_the_file(opened, log, tmp_path):
    (tmp_path / "classes.csv").write_text("name,kind,colour,key,rqd\nQV,fracture,#ff00ff,q,no\n")
    page = opened(log, picks_of(), classes=tmp_path / "classes.csv")
    page.keys("j", "q", "Escape")
    assert page.colours(60, sinusoid(*PLANES[0])(np.radians(60)))[0, :3].tolist() == [255, 0, 255]
    types = dipwise.analyse(page.saved()).types.set_index("type")
    assert types.loc["QV", ["planes", "rqd"]].tolist() == [1, "no"]


def test_a_drawn_pick_stays_drawn_and_the_next_does_not_take_its_kind(opened, log):
    page = opened(log, picks_of())
    for plane, keys in ((MISSED, ["Enter", "t", "r", "a"]), ((1.5, 20, 0), ["Enter", "ArrowUp"])):
        page.keys("n")
        for azimuth in (20, 140, 260):
            page.page.mouse.click(*page.on(plane, azimuth))
        page.keys(*keys)
    page.keys("r")
    page = opened(log, page.saved())
    page.page.mouse.click(*page.on((1.5, 20, 0), 90))
    page.keys("a")
    drawn = page.saved().to_dataframe()[3:5]
    assert drawn[["kind", "review", "added_as"]].to_numpy().tolist() == [
        ["bedding", "added", "drawn"],
        ["fracture", "added", "drawn"],
    ]


@pytest.mark.parametrize("source", ["a candidate", "the network's mask", "a line in the image"])
def test_one_click_offers_the_missed_plane(source, opened, log, monkeypatch):
    decoy = (1.3 + 0.1 * np.tan(np.radians(40)) * np.cos(np.radians(70)), 0, 0)
    found = pd.DataFrame([MISSED, decoy, PLANES[0]], columns=REQUIRED_COLUMNS).assign(
        kind="bedding", confidence=[0.3, 0.1, 0.9], diameter_m=0.2, aperture_mm=3.0
    )
    rows = np.abs(log.depth_m[:, None] - sinusoid(*MISSED)(np.radians(np.arange(1, 360, 2))))
    mask = (6 * (rows < 0.006) * (source == "the network's mask")).astype(np.uint8)
    found = Picks(found[: 3 * (source == "a candidate")])
    findings = Findings(condition(log), found, mask, None)
    monkeypatch.setattr(build, "find", lambda *_, **__: findings)
    page = opened(log, picks_of())
    assert page.offered((1.6, 0, 0), 30).startswith("No new plane")
    assert source in page.offered(MISSED, 200)
    if source == "a candidate":
        page.keys("s")
        assert (page.text("hint")[:7], page.value("dip")) == ("Offer 2", "0.0")
        page.keys("Shift+S")
    page.keys("Enter")
    picks = page.saved()
    assert_planes(picks, [*PLANES, MISSED], depth=0.003, dip=1.5, azimuth=2)
    added = picks.to_dataframe().iloc[3]
    kind = "fracture" if source == "a line in the image" else "bedding"
    assert added[["kind", "review", "added_as"]].tolist() == [kind, "added", "offered"]
    assert (added["aperture_mm"] == 3) == (source == "a candidate")


def test_a_partial_trace_is_dotted_where_it_was_not_seen(opened):
    table = pd.DataFrame([(0.501, 0, 0)], columns=REQUIRED_COLUMNS)
    picks = Picks(table.assign(kind="fracture", review="accepted", visible_azimuths_deg="300-100"))
    page = opened(drawn_log(), picks)
    colours = (page.colours(azimuth, 0.501, width=60) for azimuth in (20, 150))
    seen, unseen = (row[:, 2] > row[:, 0] for row in colours)
    assert (seen.all(), 0.15 < unseen.mean() < 0.6) == (True, True)


def test_a_second_image_feet_and_stress(opened, tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    log = drawn_log(length=3)
    log.values[300:600, np.r_[5:25, 95:115]] -= 1
    write_log(log, "first.las")
    write_log(drawn_log([sinusoid(*MISSED)]).between(1, 2), "time.las")
    picks_of().save("picks.csv")
    command = [
        "review",
        "first.las",
        "picks.csv",
        "-o",
        "page.html",
        "--display-unit",
        "ft",
        "--second-log",
    ]
    assert run(*command, "time.las").status == 0
    page = opened()
    depth = sinusoid(*MISSED)(np.radians(90))
    assert page.colours(90, depth, panel=1)[0, 0] < 80 < page.colours(90, depth)[0, 0]

    mean = re.fullmatch(r"SHmax 120°, from 1 breakout, (.*) ft in all", page.text("stress-mean"))
    assert float(mean[1]) == pytest.approx(0.9 / 0.3048, abs=0.1)
    boxed = page.pixels("track")
    page.page.uncheck("#stress")
    assert page.pixels("track") != boxed

    x, y = page.on(PLANES[0], 100)
    page.page.mouse.click(x + page.page.evaluate("_track.view.x(0, 1) - _track.view.x(0)"), y)
    assert page.text("selected").startswith("fracture at 0.984 ft")
    page.type("depth", "1")
    page.page.select_option("#unit", "m")
    assert (page.value("depth"), page.saved().to_dataframe()["depth_m"][0]) == ("0.305", 0.3048)

    write_log(replace(log, depth_m=log.depth_m + 50), "deep.las")
    assert "of one hole" in run(*command, "deep.las").err
    assert "Give --second-channel" in run(*command, "time.las", "--second-channel", "X").err


@pytest.mark.parametrize("is_asleep", [False, True])
def test_two_tabs_keep_each_others_edits(is_asleep, opened, log):
    first = opened(log, picks_of())
    second = opened()
    if is_asleep:
        deaf = "addEventListener('storage', (event) => event.stopImmediatePropagation(), true)"
        second.page.add_init_script(deaf)
        second.reload()
    first.keys("j", "r")
    second.page.wait_for_function("() => localStorage.length")
    if not is_asleep:
        second.page.wait_for_function("() => count.textContent.includes('1 rejected')")
        assert "another tab" in second.text("hint")
    second.keys("j", "j", "a")
    first.page.wait_for_function("() => count.textContent.includes('2 of 4')")
    first.reload()
    assert [tab.text("count") for tab in (first, second)] == [
        "3 picks, 1 rejected; 2 of 4 judged"
    ] * 2


def test_a_page_that_is_remade_with_another_hole_says_where_the_edits_are(opened, log):
    def read_with(millimetres):
        options = {"options": {"diameter": f"{millimetres}mm"}, "bytes": 1}
        return replace(log, diameter_m=millimetres / 1000, provenance=options)

    old = opened(read_with(200), picks_of())
    old.keys("j", "r")
    assert old.page.is_hidden("#elsewhere")
    assert opened(replace(read_with(150), well="B-2"), picks_of()).page.is_hidden("#elsewhere")
    new = opened(read_with(150), picks_of())
    assert new.page.is_visible("#elsewhere")
    assert "with --diameter 200mm, and save there" in new.text("elsewhere")
    old.saved()
    new.page.wait_for_selector("#elsewhere", state="hidden")


def test_the_apertures_that_the_page_shows_are_those_that_come_back(opened, log):
    page, shown = opened(log, picks_of(axial_aperture_mm=22.4)), []
    for name, text in (("dip", "70"), ("true-dip", "10"), ("depth", "1"), ("aperture", "1.2345")):
        page.keys("j")
        page.type(name, text)
        shown.append(float(page.value("aperture")))
    saved = page.saved().to_dataframe()
    assert (saved["aperture_mm"].tolist(), saved["axial_aperture_mm"][2]) == (shown, 22.4)


def test_a_comma_that_could_mean_two_numbers_is_refused(opened, log):
    page = opened(log, picks_of())
    page.keys("j")
    page.type("aperture", "1,200")
    assert (page.value("aperture"), page.text("hint")[:16]) == ("", "Type 1.2 or 1200")
    for text, value in (("1,2", "1.2"), ("0,250", "0.25"), ("0x10", "0.25"), ("1,200.5", "1200.5")):
        page.type("aperture", text)
        assert page.value("aperture") == value
    page.type("depth", "1,200")  # the log does not reach 1200 m
    assert page.value("depth") == "1.200"
    assert "a scale for each kind" in page.page.locator("#rose + figcaption").text_content()


def test_the_page_works_in_a_cell_of_a_notebook(browser, log, tmp_path):
    dipwise.save_log(log, second := tmp_path / "second.las")
    cell = dipwise.review(replace(log, well=f'"{HOSTILE}'), picks_of(), second=second)
    (notebook := tmp_path / "notebook.html").write_text(cell._repr_html_(), encoding="utf-8-sig")
    with browser.new_context() as context:
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(notebook.as_uri())
        frame = page.frames[1]
        frame.get_by_role("button", name="Least sure").click()
        page.keyboard.press("r")
        with page.expect_download() as download:
            frame.get_by_role("button", name="Save picks").click()
        download.value.save_as(tmp_path / "saved.csv")
        assert (frame.locator("img[src=x]").count(), page.locator("img").count()) == (0, 0)
    assert errors == []
    saved = dipwise.read_picks(tmp_path / "saved.csv")
    assert (len(saved), len(saved.rejected)) == (3, 1)
