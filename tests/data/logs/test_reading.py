import json
import warnings

import dliswriter
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import dipwise
from dipwise import DipwiseError, DipwiseWarning, OptionError, read_log

VALUES = (np.random.default_rng(0).integers(10, 999, (12, 12)) / 4).astype(np.float32)
FEET = 1000 + np.arange(12) * 0.25


def rows(delimiter=",", order=slice(None)):
    return "".join(
        delimiter.join(map(str, [d, *row])) + "\n"
        for d, row in zip(FEET[order], VALUES[order], strict=True)
    )


def sectors(pattern, numbers=range(12), delimiter=","):
    return delimiter.join(pattern.format(number) for number in numbers)


def las(data, index="DEPT.ft", version="", curves=None):
    curves = curves or sectors("AWBK[{}].db : amplitude", delimiter="\n")
    header = f"~V\nVERS. 2.0 :\n{version}~W\nNULL. -7 :\nWELL. A-1 :\n~P\nBS.in 8.5 :\n"
    return f"{header}~C\n{index} :\n{curves}\n~A\n{data}"


WIDE = f"Depth [ft],{sectors('S{}')}\n{rows()}"
LONG = "wellName,datasetName,TDEP,IMG\n,,ft,ohm.m\n" + "".join(
    f"A-1,Run 1,{d},{value}\n" for d, row in zip(FEET, VALUES, strict=True) for value in row
)
FORMS = {
    "wide": WIDE,
    "units row": f"DEPT,{sectors('{}', range(0, 360, 30))}\nft,{sectors('ohm.m')}\n{rows()}",
    "title and blank rows": f"Well A-1, run 2\n\n{WIDE},,,\n\n",
    "decimal commas": WIDE.replace(",", ";").replace(".", ","),
    "tabs": WIDE.replace(",", "\t"),
    "spaces": f"DEPTH_FT {sectors('S{}', delimiter=' ')}\n{rows('  ')}",
    "commented names": f"# depth_ft,{sectors('S{}')}\n{rows()}",
    "trailing delimiters": WIDE.replace("\n", ",\n"),
    "descending": f"Depth (ft),{sectors('S{}')}\n{rows(order=slice(None, None, -1))}",
    "row numbers": "".join(
        f"{n - 1 if n else ''},{line}\n" for n, line in enumerate(WIDE.splitlines())
    ),
    "carriage returns": WIDE.replace("\n", "\r"),
    "utf-16": WIDE.encode("utf-16"),
    "byte-order mark": WIDE.encode("utf-8-sig"),
    "code page": f"Depth [ft],{sectors('{}°', range(15, 360, 30))}\n{rows()}".encode("cp1252"),
    "long": LONG,
    "las": las(rows(" ")),
    "las, wrapped": las(rows("\n"), version="WRAP. YES :\n"),
    "las, commas": las(rows(), version="DLM. COMMA :\n")
    .replace("~C", "~Log_Definition")
    .replace("~A", "~Log_Data | Log_Definition"),
    "las, tenths of an inch": las(
        "".join(
            f"{d * 120} {' '.join(map(str, row))}\n" for d, row in zip(FEET, VALUES, strict=True)
        ),
        index="TDEP..1in",
    ),
}


def saved(folder, content, name="log.txt"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_one_log_reads_the_same(form, tmp_path):
    log = read_log(saved(tmp_path, FORMS[form]))
    assert np.array_equal(log.values, VALUES)
    assert log.depth_m == pytest.approx(FEET * 0.3048, abs=1e-9)


def test_sectors_are_ordered_by_number_not_by_place(tmp_path):
    order = sorted(range(12), key=str)
    log = read_log(saved(tmp_path, las(rows(" "), curves=sectors("ABDC{}M.g/cc :", order, "\n"))))
    assert np.array_equal(log.values[:, order], VALUES)
    assert (log.well, log.diameter_m[0]) == ("A-1", pytest.approx(0.2159))


@pytest.mark.parametrize(
    ("null", "text"), [("-999.25", WIDE), ("-9999", WIDE), ("", WIDE), ("-7", FORMS["las"])]
)
def test_nulls_become_nan(null, text, tmp_path):
    log = read_log(saved(tmp_path, text.replace(str(VALUES[3, 4]), null)))
    assert np.array_equal(np.isnan(log.values), VALUES[3, 4] == VALUES)


def test_a_first_row_without_a_depth_is_not_taken_for_the_names(tmp_path):
    with pytest.warns(DipwiseWarning, match="left out 1 row "):
        assert np.array_equal(
            read_log(saved(tmp_path, WIDE.replace("1000.0,", "NaN,"))).values, VALUES[1:]
        )


@pytest.mark.parametrize("start", [0, 15, 30, 90, -180])
def test_azimuth_labels_place_their_columns(start, tmp_path):
    text = f"Depth [ft],{sectors('{}', range(start, start + 360, 30))}\n{rows()}"
    turn = {90: 3, -180: 6}.get(start, 0)
    assert np.array_equal(read_log(saved(tmp_path, text)).values, np.roll(VALUES, turn, axis=1))


@pytest.mark.parametrize(
    ("name", "labels", "columns"),
    [
        ("Azimuth", np.arange(0, 361, 30), 12),
        ("Angle", np.arange(361), 360),
        ("Sector", np.arange(1, 361), 360),
        ("Column", np.arange(720), 720),
    ],
)
def test_a_long_table_places_pixels_by_their_labels_and_leaves_gaps(
    name, labels, columns, tmp_path
):
    given = [(place, label) for place, label in enumerate(labels) if place not in (3, 4)]
    text = f"MD [m],{name},AMP\n" + "".join(
        f"{d},{label},{place % columns}\n" for place, label in given[::-1] for d in (5, 6)
    )
    expected = np.where(np.isin(np.arange(columns), (3, 4)), np.nan, np.arange(columns))
    assert np.array_equal(read_log(saved(tmp_path, text)).values, [expected] * 2, equal_nan=True)


def test_gas_curves_are_not_calipers(tmp_path):
    curves = sectors("AWBK[{}].db :", delimiter="\n") + "\nC1.ppm :\nC2.ppm :\nCALI.in :"
    log = read_log(saved(tmp_path, las(rows(" ").replace("\n", " 70 30 9.5\n"), curves=curves)))
    assert log.diameter_m == pytest.approx(9.5 * 0.0254)


def test_a_depth_unit_is_never_guessed(tmp_path):
    path = saved(tmp_path, rows())
    with pytest.raises(OptionError, match="--depth-unit"):
        read_log(path)
    assert read_log(path, depth_unit="ft").depth_m[0] == pytest.approx(304.8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WIDE.replace(str(VALUES[3, 4]), "oops"), "line 5, column S4: 'oops'"),
        (WIDE.replace(f",{VALUES[3, 4]}", ""), "line 5 has 12 cells"),
        (
            LONG.replace(f"A-1,Run 1,{FEET[3]},{VALUES[3, 4]}\n", ""),
            "has 11 pixels and most have 12",
        ),
        (WIDE.replace("1000.0,", "#DIV/0!,"), "line 2, column Depth"),
        (WIDE.replace("Depth", "Elevation"), "need measured depth"),
        (FORMS["las"].replace("DEPT", "TVD"), "need measured depth"),
        (
            "MD (ft)\tS1\tS2\tS3\tS4\n1,000\t1\t2\t3\t4\n1,001\t2\t3\t4\t5\n",
            "decimals or thousands",
        ),
        (WIDE.replace("S7", "S17"), "holds no image"),
        (
            "Depth [m],GR,RHOB,NPHI,DT,RT,SP,PE,RM\n1,2,3,4,5,6,7,8,9\n2,3,4,5,6,7,8,9,1\n",
            "holds no image",
        ),
    ],
)
def test_what_would_be_misread_is_refused(text, message, tmp_path):
    with pytest.raises(DipwiseError, match=message):
        read_log(saved(tmp_path, text))


def test_top_and_bottom_select_an_interval(tmp_path):
    path = saved(tmp_path, WIDE)
    assert np.array_equal(read_log(path, top="1001ft", bottom="1002ft").values, VALUES[4:9])
    with pytest.raises(OptionError, match=r"304\.80 to 305\.64 m"):
        read_log(path, top="1001m")


@pytest.mark.parametrize(
    ("mode", "suffix"), [("L", "png"), ("RGB", "bmp"), ("P", "png"), ("I;16", "png"), ("F", "tif")]
)
def test_top_and_bottom_are_the_edges_of_a_picture(mode, suffix, tmp_path):
    grey = VALUES.astype(np.uint8)
    path = tmp_path / f"wall.{suffix}"
    picture = (
        Image.fromarray(grey.astype(np.uint16))
        if mode == "I;16"
        else Image.fromarray(grey).convert(mode)
    )
    picture.save(path)
    log = read_log(path, top="10m", bottom="11.2m")
    assert np.array_equal(log.values, grey)
    assert log.depth_m[[0, -1]] == pytest.approx([10.05, 11.15])


def test_a_header_strip_is_masked_and_keeps_its_place(tmp_path):
    grey = np.random.default_rng(0).integers(60, 200, (400, 90), dtype=np.uint8)
    grey[:20] = 255
    grey[5:12, ::9] = 0
    Image.fromarray(grey).save(tmp_path / "wall.png")
    values = read_log(tmp_path / "wall.png", top=0, bottom=1).values
    assert np.isnan(values[:20]).all()
    assert np.array_equal(values[21:], grey[21:])


def test_a_column_that_may_not_be_wall_gets_a_note(tmp_path):
    wall = np.random.default_rng(0).integers(60, 200, (100, 40))
    np.save(tmp_path / "wall.npy", np.column_stack([np.arange(100), wall]))
    with pytest.warns(DipwiseWarning, match="column 1 of the image"):
        read_log(tmp_path / "wall.npy", top=0, bottom=1)


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        (WIDE.replace("\n100", "\n-100"), {}, "elevations"),
        (WIDE, {"depth_unit": "m"}, "in ft, but they are read as m"),
        (FORMS["las"].replace("BS.in 8.5", "ORIENTATION. Low Side"), {}, "not understood"),
        (FORMS["las"].replace("BS.in 8.5", "ORIENTATION. Magnetic North"), {}, "--declination"),
    ],
)
def test_doubtful_readings_get_a_note(text, options, note, tmp_path):
    with pytest.warns(DipwiseWarning, match=note):
        read_log(saved(tmp_path, text), **options)


def test_pickles_are_not_loaded(tmp_path):
    np.save(tmp_path / "objects.npy", np.array([[{}] * 9] * 9), allow_pickle=True)
    with pytest.raises(DipwiseError, match="never loaded"):
        read_log(tmp_path / "objects.npy", top=0, bottom=1)


def write_dlis(path, images):
    """Write images upwards in tenths of an inch, and the hole's curves in a slower frame."""
    file = dliswriter.DLISFile()
    logical = file.add_logical_file()
    logical.add_origin("ORIGIN", well_name="B-2")
    logical.add_parameter("BS", values=dliswriter.AttrSetup([8.5], units="in"))
    logical.add_parameter("MDEC", values=dliswriter.AttrSetup([15.0], units="deg"))
    frames = {
        "FAST": {("TDEP", "0.1 in"): FEET[::-1] * 120} | dict.fromkeys(images, VALUES[::-1]),
        "SLOW": {
            ("DEPT", "ft"): [1000, 1001.5, 1003],
            ("DEVI", "deg"): [30, 30, 30],
            ("HAZI", "deg"): [356, 2, 8],
            ("C1", "in"): [9, 9, 9],
            ("C2", "mm"): [254, 254, 254],
        },
    }
    for name, curves in frames.items():
        channels = [
            logical.add_channel(n, data=np.array(v, float), units=u or None)
            for (n, u), v in curves.items()
        ]
        logical.add_frame(name, channels=channels, index_type="BOREHOLE-DEPTH")
    file.write(path, output_chunk_size=2**16)
    return path


def test_dlis_takes_the_image_and_curves_from_a_slower_frame(tmp_path):
    log = read_log(
        write_dlis(tmp_path / "a.dlis", [("TTBK", "us"), ("IRBK", "in"), ("AWBK", "dB")])
    )
    assert (log.channel, log.well, log.declination_deg) == ("AWBK", "B-2", 0)
    assert np.array_equal(log.values, VALUES)
    assert log.depth_m == pytest.approx(FEET * 0.3048)
    assert log.diameter_m == pytest.approx(9.5 * 0.0254)
    assert log.hole_azimuth_deg[[0, 3, 6]] == pytest.approx([356, 359, 2], abs=0.01)


@pytest.mark.parametrize(
    ("images", "message"),
    [
        ([("IMG_A", ""), ("IMG_B", "")], "IMG_A .*IMG_B .*--channel"),
        ([("FCA1", ""), ("FCA2", "")], "processed image"),
        ([("TTBK", "us")], "no image of the wall"),
    ],
)
def test_dlis_without_one_clear_image(images, message, tmp_path):
    with pytest.raises(DipwiseError, match=message):
        read_log(write_dlis(tmp_path / "a.dlis", images))


def test_a_dlis_that_is_cut_short_gives_what_precedes_the_cut(tmp_path):
    well = dipwise.simulate("lwd", length=5)
    well.save(tmp_path / "a.dlis")
    data = (tmp_path / "a.dlis").read_bytes()
    with pytest.warns(DipwiseWarning, match="damaged"):
        log = read_log(saved(tmp_path, data[: len(data) // 2 + 1], "cut.dlis"))
    assert 100 < len(log.values) < len(well.log.values)
    assert np.array_equal(log.values, well.log.values[: len(log.values)], equal_nan=True)


@given(st.sampled_from(["wide", "long", "las", "las, wrapped", "decimal commas"]), st.data())
def test_mutated_text_gives_a_log_or_our_own_error(tmp_path_factory, form, data):
    text = bytearray(FORMS[form].encode())
    for _ in range(data.draw(st.integers(1, 4))):
        place = data.draw(st.integers(0, len(text)))
        cut = data.draw(st.sampled_from([0, 1, 30, 10_000]))
        text[place : place + cut] = data.draw(
            st.sampled_from([b"", b"\n", b'"', b",", b"~", b"\xff", b"-", b"e9", b" "])
        )
    path = saved(tmp_path_factory.getbasetemp(), bytes(text))
    try:
        with warnings.catch_warnings(action="ignore", category=DipwiseWarning):
            json.dumps(dipwise.info(path), allow_nan=False)
            assert (np.diff(read_log(path).depth_m) > 0).all()
    except DipwiseError as error:
        assert str(error).endswith(".")


@pytest.mark.parametrize(
    ("path", "options", "shape", "top_m"),
    [
        ("north-sea-c2/image.csv", {}, (2180, 56), 13375 * 0.3048),
        ("p11-lwd/P11-A-02_Composite_MEM_Image_NF.las", {}, (7361, 16), 1950),
        ("p11-lwd/P11-A-02_Composite_MEM_Image_NF.las", {"channel": "gras"}, (7361, 8), 1950),
        ("iodp-dlis/IODP_311-U1325A_lwd-images-proc.dlis", {}, (11471, 16), 8.93064),
        (
            "iodp-dlis/IODP_311-U1325A_lwd-images-proc.dlis",
            {"channel": "GR_RAB_IMG"},
            (2374, 56),
            -3.2004,
        ),
        ("presalt-acoustic/coala88_AMP09.csv", {"depth_unit": "m"}, (121, 180), 2657.38916),
    ],
)
def test_field_logs_open(field, path, options, shape, top_m):
    log = read_log(field / path, **options)
    assert log.values.shape == shape
    assert log.depth_m[0] == pytest.approx(top_m, abs=1e-4)


def test_field_pictures_open(field):
    pictures = [*field.glob("*/*.png"), *field.glob("*/*.jpg")]
    assert len(pictures) >= 16
    for path in pictures:
        with Image.open(path) as picture:
            assert read_log(path, top=0, bottom=1).values.shape == picture.size[::-1]


@pytest.mark.parametrize(
    "path", ["iodp-dlis/332-C0002G_LSF_Run1_MWD_arcVISION.dlis", "las3/sample_las3.0_spec.las"]
)
def test_field_files_without_an_image_say_so(field, path):
    with pytest.raises(DipwiseError, match="holds no image"):
        read_log(field / path)
