import inspect

import dipwise
import public_api
from dipwise.data.logs.options import LOG_OPTIONS
from dipwise.inference.batch.manifests import read_manifest

VALUES = {"text": "north", "length": "2m", "number": "3", "flag": "yes", "file": "a.csv"}


def test_the_function_the_command_and_a_manifest_take_the_same_options(tmp_path):
    assert list(inspect.signature(dipwise.read_log).parameters)[1:] == list(LOG_OPTIONS)
    flags = public_api.commands()["dipwise pick"]
    assert all(f"--{name.replace('_', '-')}" in flags for name in LOG_OPTIONS)
    cells = {"log": "a.png"} | {name: VALUES[each.kind] for name, each in LOG_OPTIONS.items()}
    (tmp_path / "wells.csv").write_text(f"{','.join(cells)}\n{','.join(cells.values())}\n")
    (well,) = read_manifest(tmp_path / "wells.csv")
    read = {"text": "north", "length": "2m", "number": 3, "flag": True, "file": tmp_path / "a.csv"}
    assert well.options == {name: read[each.kind] for name, each in LOG_OPTIONS.items()}
