import openpyxl
import pytest

from dipwise import DipwiseError
from dipwise.inference.batch.manifests import is_manifest, read_manifest

ROWS = [
    ["Log", "Name", "Diameter (in)", "Hole deviation", "mirror"],
    ["Brønn 1.dlis", "007", "8.5", "12.5", "yes"],
    ["sub\\b.las", "", "216mm", "", ""],
]
TOML = """format_version = 1
[[wells]]
log = "Brønn 1.dlis"
name = "007"
diameter = "8.5in"
hole_deviation = 12.5
mirror = true
[[wells]]
log = "sub/b.las"
diameter = "216mm"
"""


def table(delimiter):
    return "\r\n".join(delimiter.join(row) for row in ROWS)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", table(",").encode()),
        ("a.csv", ("Field A\n\n" + table(";").replace(".5", ",5")).encode("utf-8-sig")),
        ("a.txt", table("\t").encode("utf-16")),
        (
            "a.csv",
            table(",").replace(" (in)", "").replace("mirror", "mirror\n,,in,deg,").encode("cp1252"),
        ),
        ("a.toml", TOML.encode()),
        ("a.xlsx", None),
    ],
)
def test_every_form_lists_the_same_wells(name, content, tmp_path):
    if content:
        (tmp_path / name).write_bytes(content)
    else:
        book = openpyxl.Workbook()
        for row in ROWS:
            book.active.append([float(cell) if cell.endswith(".5") else cell for cell in row])
        book.save(tmp_path / name)
    assert is_manifest(tmp_path / name)
    assert read_manifest(tmp_path / name) == [
        (
            tmp_path / "Brønn 1.dlis",
            {"diameter": "8.5in", "hole_deviation": 12.5, "mirror": True},
            "007",
        ),
        (tmp_path / "sub/b.las", {"diameter": "216mm"}, ""),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("log,diamter\na.dlis,8in", "Did you mean diameter"),
        ("log,declination\na.dlis,east", "line 2: declination must be a number"),
        ("log,top\n,3m\na.dlis,3m", "line 2: it names no log"),
        ("log,name\na.dlis,../up", "cannot name a file"),
        ("log,top\na.dlis,1,5m", "line 2 has 3 cells"),
        ("log,format_version\na.dlis,2", "Upgrade"),
        ("log\n", "lists no logs"),
    ],
)
def test_a_faulty_manifest_names_its_fault(text, message, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    assert is_manifest(tmp_path / "a.csv")
    with pytest.raises(DipwiseError, match=message):
        read_manifest(tmp_path / "a.csv")


@pytest.mark.parametrize(
    "head", ["File,run 1.dlis\nDepth [m],A1,A2,A3", "log,depth_m,azimuth,value", "Depth,A1,A2,A3"]
)
def test_a_log_is_no_manifest(head, tmp_path):
    (tmp_path / "a.csv").write_text(head + "\n1,2,3,4" * 5)
    assert not is_manifest(tmp_path / "a.csv")
