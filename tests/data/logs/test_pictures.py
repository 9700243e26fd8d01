import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import colormaps
from PIL import Image
from skimage import transform

import dipwise
from dipwise import DipwiseError, DipwiseWarning, OptionError, read_log
from dipwise.data.logs.axes import clockwise
from dipwise.geometry.registration import register
from drawing import DIAMETER, assert_planes, drawn_log, sinusoid

WALL = np.random.default_rng(0).integers(60, 200, (300, 90), dtype=np.uint8)
PLANES = [(0.4, 40, 60), (1.0, 55, 250)]


@pytest.fixture
def read(tmp_path):
    def read(pixels, name="wall.png", **options):
        Image.fromarray(pixels).save(tmp_path / name, quality=90)
        return read_log(tmp_path / name, **{"top": 0, "bottom": 1} | options)

    return read


@pytest.mark.parametrize(
    "name", ["afmhot", "hot", "viridis", "jet", "turbo", "YlOrBr_r", "seismic"]
)
def test_a_colour_map_is_undone(name, read):
    log = read(colormaps[name](WALL, bytes=True)[..., :3])
    assert np.abs(log.values - WALL).max() <= 2


def test_a_vendors_own_heat_map_is_undone_and_rock_is_left_in_colour(read):
    knots = [(0, 0, 0), (110, 20, 0), (220, 100, 0), (255, 220, 60), (255, 255, 255)]
    heat = np.dstack(
        [np.interp(WALL, np.linspace(0, 255, 5), part) for part in np.transpose(knots)]
    )
    assert np.corrcoef(read(heat.astype(np.uint8)).values.ravel(), WALL.ravel())[0, 1] > 0.995
    rock = np.dstack([WALL, 0.8 * WALL, 0.6 * WALL[::-1]]).astype(np.uint8)
    assert read(rock).values == pytest.approx(rock @ [0.299, 0.587, 0.114], abs=1)


def test_a_colour_map_can_be_named(read):
    pixels = colormaps["ocean_r"](WALL, bytes=True)[..., :3]
    assert np.abs(read(pixels, colour_map="ocean_r").values - WALL).max() <= 1
    for name, message in (("hot", "not those of hot"), ("viridus", "such as viridis")):
        with pytest.raises(OptionError, match=message):
            read(pixels, colour_map=name)


@pytest.mark.parametrize("name", ["wall.png", "wall.jpg"])
@pytest.mark.parametrize("paper", [0, 128, 255])
def test_side_margins_are_not_counted_as_wall(paper, name, read):
    pixels = np.pad(WALL, ((0, 0), (24, 7)), constant_values=paper)
    pixels[::40, 4:18] = 255 - paper  # depth labels
    with pytest.warns(DipwiseWarning, match="--crop none"):
        assert read(pixels, name).values.shape[1] == pytest.approx(90, abs=name.endswith("jpg") * 2)
    assert read(pixels, name, crop="none").values.shape[1] == 121


def test_a_pad_gap_at_the_seam_is_no_margin(read):
    padded = np.where((np.arange(90) + 4) % 30 < 9, 255, WALL).astype(np.uint8)
    assert np.array_equal(np.isnan(read(padded).values), padded == 255)
    with pytest.warns(DipwiseWarning, match="tone of its pad gaps"):
        read(np.pad(padded, ((0, 0), (20, 20)), constant_values=255))
    assert read(np.pad(padded, ((0, 0), (20, 20)), constant_values=0)).values.shape[1] == 90


def test_margins_in_the_tone_of_the_gaps_are_cut_when_a_pad_spans_the_seam(read):
    padded = np.where((np.arange(90) + 20) % 30 < 9, 255, WALL).astype(np.uint8)
    values = read(np.pad(padded, ((0, 0), (5, 4)), constant_values=255)).values
    assert np.array_equal(np.isnan(values), padded == 255)


@pytest.mark.parametrize("turn", range(0, 64, 4))
def test_a_jpeg_keeps_a_pad_gap_at_its_seam(turn, field, read):
    with Image.open(field / "forge-fmi/rows-0129344.png") as tile:
        assert read(np.roll(tile, turn, axis=1), "wall.jpg").values.shape == (256, 256)


def through_jpeg(pixels, quality=85):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", quality=quality)
    return np.asarray(Image.open(file))


def padded_wall(paint, drift=0, name="gray"):
    """Return a picture and its gaps: four, 20 columns wide, of which one starts on the seam."""
    wall = drawn_log([sinusoid(*plane) for plane in PLANES], length=1.5).values
    gaps = (np.arange(180) + 6 + np.arange(500)[:, None] * drift // 500) % 45 < 20
    pixels = colormaps[name]((0.6 + 0.4 * wall).clip(0, 1), bytes=True)[..., :3]
    return np.where(gaps[..., None], np.uint8(paint), pixels), gaps


@pytest.mark.parametrize("name", ["gray", "afmhot"])
@pytest.mark.parametrize("drift", [0, 12])
@pytest.mark.parametrize("paint", [0, 250, 255])
def test_noisy_pad_gaps_are_found_in_a_png(paint, drift, name, read):
    pixels, gaps = padded_wall(paint, drift, name)
    log = read(through_jpeg(pixels), bottom=1.5, diameter=DIAMETER)
    assert log.values.shape == gaps.shape
    assert np.isnan(log.values[gaps]).mean() > 0.9
    assert np.isnan(log.values[~gaps]).mean() < 0.01
    assert_planes(dipwise.pick(log), PLANES)


def test_a_drifting_pad_gap_at_the_seam_is_no_margin(read, recwarn):
    gaps = (np.arange(90) + 1 + np.arange(300)[:, None] // 60) % 15 < 6
    assert np.array_equal(np.isnan(read(np.where(gaps, 255, WALL).astype(np.uint8)).values), gaps)
    assert not recwarn


def test_rock_of_nearly_the_tone_of_clean_gaps_is_kept(read):
    pixels, gaps = padded_wall(255)
    pixels[100:200][~gaps[100:200]] = 250
    assert np.array_equal(np.isnan(read(pixels).values), gaps)


@pytest.mark.parametrize("quality", [75, 85, 95])
def test_noisy_margins_and_a_noisy_header_are_found_in_a_png(quality, read):
    pixels = np.pad(WALL, ((43, 0), (21, 13)), constant_values=255)
    pixels[10:25, 30:90:4] = 0
    values = read(through_jpeg(pixels, quality), crop="all").values
    assert values.shape == pytest.approx(WALL.shape, abs=2)


def test_a_dark_bed_at_the_top_is_no_header(read):
    depth = np.arange(300)[:, None] + 8 * np.cos(np.arange(90) / 14.3)
    assert np.isfinite(read(np.where(depth < 30, 1 + WALL % 3, WALL)).values).all()


@pytest.mark.parametrize("name", ["viridis", "jet"])
def test_a_blurred_colour_map_is_undone_in_a_png(name, read):
    wall = drawn_log([sinusoid(*PLANES[0])], [sinusoid(0.6, 20, 0)], length=0.8, noise=0.05).values
    tones = (0.6 + 0.3 * wall).clip(0, 1)
    pixels = through_jpeg(colormaps[name](tones, bytes=True)[..., :3], 90)
    for options in ({}, {"colour_map": name}):
        assert np.corrcoef(read(pixels, **options).values.ravel(), tones.ravel())[0, 1] > 0.9


def test_what_is_drawn_on_a_clean_colour_map_is_ignored(read):
    pixels = colormaps["viridis"](WALL, bytes=True)[..., :3]
    pixels[150] = 255, 0, 0
    assert np.flatnonzero(np.isnan(read(pixels).values).any(axis=1)).tolist() == [150]


@pytest.mark.parametrize("name", "agi")
def test_real_white_gaps_read_alike_from_jpeg_and_png(name, field, read):
    path = field / f"pad-resistivity/white-gaps/{name}.jpg"
    with Image.open(path) as picture:
        values = read(np.asarray(picture)).values
    assert values.shape == picture.size[::-1]
    assert np.isnan(values).mean() > 0.2
    assert np.array_equal(values, read_log(path, top=0, bottom=1).values, equal_nan=True)


def test_a_colour_bar_is_cut_off_and_a_second_track_gets_a_note(read):
    def figure(other):
        return np.pad(
            np.hstack([WALL, np.full((300, 9), 255), other]), 12, constant_values=255
        ).astype(np.uint8)

    bar = np.repeat(np.linspace(0, 250, 300)[:, None], 8, axis=1)
    assert np.array_equal(read(figure(bar), crop="all").values, WALL)
    with pytest.warns(DipwiseWarning, match="several tracks"):
        read(figure(WALL))


@pytest.mark.parametrize("name", ["viridis", "jet"])
def test_a_thin_trace_survives_a_colour_map_in_a_jpeg(name, read):
    wall = drawn_log([sinusoid(*PLANES[0])], [sinusoid(0.6, 20, 0)], length=0.8, noise=0.05).values
    tones = (0.6 + 0.3 * wall).clip(0, 1)
    values = read(colormaps[name](tones, bytes=True)[..., :3], "wall.jpg").values
    assert np.corrcoef(values.ravel(), tones.ravel())[0, 1] > 0.95


def test_real_optical_logs_are_taken_for_true_colour_without_a_note(field, recwarn):
    for path in (*field.glob("televiewer/*.png"), *field.glob("borehole-camera/?-?.jpg")):
        log = read_log(path, top=0, bottom=1)
        assert np.nanmax(np.abs(log.values - log.colour @ [0.299, 0.587, 0.114])) <= 1
    assert all("header" in str(note.message) for note in recwarn)


def test_a_header_counts_towards_the_depths_unless_it_is_cropped(read):
    pixels = np.pad(WALL, ((60, 40), (0, 0)), constant_values=230)
    pixels[20:35, 10:80:2] = 0
    with pytest.warns(DipwiseWarning, match="header of 60 rows and a footer of 40"):
        values = read(pixels).values
    assert np.flatnonzero(np.isfinite(values).any(axis=1))[[0, -1]].tolist() == [61, 358]
    for crop in ("all", "0,60,0,40", (0, 60, 0, 40)):
        assert np.array_equal(read(pixels, crop=crop).values, WALL)


def test_a_picture_past_pillows_limit_opens(read, monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 1000)
    assert np.array_equal(read(WALL).values, WALL)
    assert Image.MAX_IMAGE_PIXELS == 1000


@given(st.floats(-360, 360), st.booleans())
def test_mirror_and_first_azimuth_put_each_column_where_it_belongs(first, mirror):
    from_left = (np.arange(72) + 0.5) * 5
    image = np.cos(np.radians(first + from_left * (-1 if mirror else 1) - 50))[None]
    expected = np.cos(np.radians(from_left - 50))
    assert clockwise(image, mirror, first)[0] == pytest.approx(expected, abs=0.002)


PRINTS = {
    "scan": np.array([[1.1, 0.08, 30], [-0.06, 0.95, 50], [0, 0, 1]]),
    "mirrored scan": np.array([[-1.1, 0.05, 260], [0.03, 1.0, 40], [0, 0, 1]]),
    "photograph": np.array([[1.3, 0.1, 20], [0.1, 1.3, 25], [4e-4, 5e-4, 1]]),
}


def marks_of(matrix, count):
    """The drawn log has 2 degrees and 3 mm to a pixel, and pixel 0 is half a pixel in."""
    wall = np.array([[0, 0], [360, 0], [360, 1.5], [0, 1.5], [180, 0.6]])[:count]
    pixels = transform.ProjectiveTransform(matrix)(wall / [2, 0.003] - 0.5)
    return pd.DataFrame(np.hstack([pixels, wall]), columns=["x", "y", "azimuth_deg", "depth_m"])


@pytest.mark.parametrize(("name", "count"), [("scan", 3), ("mirrored scan", 5), ("photograph", 4)])
def test_a_print_is_registered_from_its_marks(name, count, tmp_path):
    wall = drawn_log([sinusoid(*plane) for plane in PLANES], length=1.5).values
    inverse = transform.ProjectiveTransform(PRINTS[name]).inverse
    page = transform.warp(
        170 + 90 * wall, inverse, output_shape=(620, 320), cval=250, preserve_range=True
    )
    Image.fromarray(page.clip(0, 255).astype(np.uint8)).save(tmp_path / "print.png")
    marks_of(PRINTS[name], count).to_csv(tmp_path / "marks.csv", index=False)
    log = read_log(tmp_path / "print.png", fiducials=tmp_path / "marks.csv", diameter=DIAMETER)
    assert_planes(dipwise.pick(log), PLANES, depth=0.001, dip=0.5, azimuth=0.7)


@pytest.mark.parametrize(
    ("wall", "message"),
    [
        ([[0, 0], [360, 1]], "three or more"),
        ([[0, 0], [0, 1], [0, 2]], "not on one line"),
        ([[0, 0], [360, 0], [0, 1], [360, 1]], "swapped"),
    ],
)
def test_marks_that_fix_nothing_are_refused(wall, message):
    pixels = np.array([[0, 0], [100, 0], [100, 300], [0, 300]], float)[: len(wall)]
    with pytest.raises(DipwiseError, match=message):
        register(np.array(wall, float), pixels, "marks.csv")


def points_on(line, name, azimuths):
    return pd.DataFrame(
        {"trace": name, "azimuth_deg": azimuths, "depth_m": line(np.radians(azimuths))}
    )


def test_digitised_points_go_through_the_fit_and_the_test(tmp_path, run):
    round_the_hole = np.arange(5.0, 360, 20)
    points = pd.concat(
        [
            points_on(sinusoid(*PLANES[0]), "=A", round_the_hole).assign(type="Open fracture"),
            points_on(sinusoid(*PLANES[1]), "three", np.array([10.0, 100, 200])),
            points_on(lambda a: 2 + 0.08 * np.cos(2 * a), "fold", round_the_hole),
            points_on(sinusoid(3, 5, 5), "stub", np.array([10.0, 100])),
        ]
    )
    points.to_csv(tmp_path / "points.csv", index=False)
    files = ["-o", tmp_path / "p.csv", "--rejected", tmp_path / "r.csv"]
    result = run("fit", tmp_path / "points.csv", "--diameter", "200mm", *files)
    assert (result.status, "stub" in result.err) == (0, True)
    picks, rejected = (dipwise.read_picks(tmp_path / name) for name in ("p.csv", "r.csv"))
    assert_planes(picks, PLANES, depth=1e-4, dip=0.01, azimuth=0.01)
    table = picks.to_dataframe()
    assert table[["trace", "kind"]].to_numpy().tolist() == [["=A", "fracture"], ["three", ""]]
    assert (table["degrees_of_freedom"][0], table["dip_se_deg"].isna().tolist()) == (15, [0, 1])
    assert rejected.to_dataframe()["trace"].tolist() == ["fold"]


def test_traces_whose_names_are_equal_as_numbers_stay_apart(tmp_path):
    azimuth = np.arange(5.0, 360, 30)
    traces = (
        points_on(sinusoid(*p), name, azimuth)
        for p, name in zip(PLANES, ("1.1", "1.10"), strict=False)
    )
    pd.concat(traces).to_csv(tmp_path / "points.csv", index=False)
    assert_planes(dipwise.fit_points(tmp_path / "points.csv", diameter=DIAMETER), PLANES[:2])


def test_points_in_the_pixels_of_a_print(tmp_path):
    wall = points_on(sinusoid(*PLANES[0]), 7, np.arange(5.0, 360, 30))
    pixels = transform.ProjectiveTransform(PRINTS["photograph"])(
        wall.iloc[:, 1:] / [2, 0.003] - 0.5
    )
    pd.DataFrame(pixels, columns=["x", "y"]).assign(id=7).to_csv(
        tmp_path / "points.csv", index=False
    )
    marks_of(PRINTS["photograph"], 5).to_csv(tmp_path / "marks.csv", index=False)
    picks = dipwise.fit_points(
        tmp_path / "points.csv", diameter=DIAMETER, fiducials=tmp_path / "marks.csv"
    )
    assert_planes(picks, PLANES[:1], depth=1e-5, dip=0.01, azimuth=0.01)
