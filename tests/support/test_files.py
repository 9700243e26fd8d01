import sys
from pathlib import Path

import pytest

from dipwise import DipwiseError, OptionError
from dipwise.support import files


def held_by_another_program(monkeypatch, times):
    """As on Windows, where a file that is open cannot be replaced."""
    replace, refusals = Path.replace, [PermissionError(13, "Access is denied")] * times

    def refusing(scratch, target):
        if refusals:
            raise refusals.pop()
        return replace(scratch, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(files, "_PAUSES_S", (0, 0))


def test_a_file_that_is_held_for_a_moment_is_still_written(tmp_path, monkeypatch):
    held_by_another_program(monkeypatch, 2)
    files.write_text(tmp_path / "picks.csv", "Brønn\n")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"Br\xc3\xb8nn\n"]


def test_a_file_that_stays_open_is_left_as_it_was(tmp_path, monkeypatch):
    (tmp_path / "picks.csv").write_text("old")
    held_by_another_program(monkeypatch, 99)
    with pytest.raises(DipwiseError, match="Close the file"):
        files.write_text(tmp_path / "picks.csv", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_long_path_is_named_as_the_cause_on_windows(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(DipwiseError, match="too long for Windows"):
        files.write_text(tmp_path / f"{'w' * 260}.csv", "picks")


def test_what_cannot_be_removed_is_named(tmp_path):
    (tmp_path / "page.png").mkdir()
    with pytest.raises(DipwiseError, match=r"Cannot remove .*page\.png"):
        files.remove(tmp_path / "page.png")


@pytest.mark.parametrize("output", ["\u00c5SGARD.csv", "A\u030asgard.csv"])
def test_on_a_mac_another_spelling_is_the_same_file(output, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    with pytest.raises(OptionError, match="overwrite an input"):
        files.refuse_overwriting([output], ["\u00c5sgard.csv"])
