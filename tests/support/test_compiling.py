import errno
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from dipwise import DipwiseWarning
from dipwise.support import errors
from dipwise.support.compiling import HAS_QUICK_CACHE, compiled

KERNELS = {
    "inner.py": "@compiled()\ndef inner(x):\n    return x + 1\n",
    "outer.py": "from inner import inner\n@compiled()\ndef outer(x):\n    return 2 * inner(x)\n",
}
CALL = "import logging; logging.basicConfig(level='INFO'); import outer; print(outer.outer(1))"


# With a numba that has lost a private part, the module that uses those cannot be imported.
LATER_NUMBA = """import numba, sys
numba.__version__, sys.modules["dipwise.support.quick_cache"] = "9.0.0", None
"""
quick_cache_only = pytest.mark.skipif(not HAS_QUICK_CACHE, reason="this numba has not been tested")


@pytest.fixture(params=["", LATER_NUMBA], ids=["installed numba", "later numba"])
def kernels(tmp_path, request):
    for name, text in KERNELS.items():
        (tmp_path / name).write_text(f"from dipwise.support.compiling import compiled\n{text}")

    def call(home):
        variables = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
        variables |= {"XDG_CACHE_HOME": str(home), "HOME": str(home)}
        command = [sys.executable, "-B", "-c", request.param + CALL]
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
        return done.stdout.strip(), "Compiling" in done.stderr, "NUMBA_CACHE_DIR" in done.stderr

    return call


def test_compiled_code_is_kept_until_a_kernel_that_it_calls_changes(kernels, tmp_path):
    home, inner = tmp_path / "home", tmp_path / "inner.py"
    assert [kernels(home), kernels(home)] == [("4", True, False), ("4", False, False)]
    inner.write_text(inner.read_text().replace("x + 1", "x + 10"))
    assert kernels(home)[0] == "22"


@pytest.mark.skipif(sys.platform == "win32", reason="no variable moves its cache folder")
def test_compiled_code_is_kept_elsewhere_if_the_package_cannot_be_written_to(kernels, tmp_path):
    (tmp_path / "__pycache__").touch()  # a file in the folder's place stops even root
    home = Path(tmp_path, "home")
    assert [kernels(home), kernels(home)] == [("4", True, False), ("4", False, False)]
    shutil.rmtree(home)
    home.touch()
    assert kernels(home) == ("4", True, True)


@pytest.fixture
def new_run(tmp_path, monkeypatch):
    """Call a kernel as a new process would. Return the result, and whether it was cached."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def call(value):
        kernel = compiled()(lambda x: 2 * x)
        return kernel(value), bool(kernel.stats.cache_hits)

    return call


def zeroed(content):
    start = random.Random(1).randrange(len(content) - 16)
    return content[:start] + bytes(len(content) // 8) + content[start + len(content) // 8 :]


@quick_cache_only
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("spoil", [lambda _: b"", lambda content: content[:-40], zeroed])
def test_a_spoilt_cache_is_compiled_again_and_mended(new_run, tmp_path, suffix, spoil):
    new_run(3)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(spoil(file.read_bytes()))
    assert [new_run(3), new_run(3)] == [(6, False), (6, True)]


@quick_cache_only
def test_code_for_other_types_is_never_taken(new_run, tmp_path):
    new_run(3), new_run(1.25)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    shutil.copy(for_integers, for_floats)
    assert new_run(1.25) == (2.5, False)


@quick_cache_only
def test_a_full_disk_costs_only_the_cache(new_run, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    errors.note_no_cache.cache_clear()
    with pytest.warns(DipwiseWarning, match="NUMBA_CACHE_DIR"):
        assert new_run(3) == (6, False)


FIRST_PICK = """import dipwise, drawing
from dipwise.traces import precompiling
with precompiling.precompiling(2):
    precompiling.keep_the_best._cache.helper.kill()
    picks = dipwise.pick(drawing.drawn_log([drawing.sinusoid(1, 50, 10)]), threads=1)
print(len(picks), *(len(kernel.stats.cache_hits) for kernel in precompiling._EXAMPLES))"""


@quick_cache_only
def test_a_first_pick_takes_what_a_helper_compiles_and_does_without_one_that_dies(tmp_path):
    inputs = Path(__file__).parents[1] / "inputs"
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(inputs)}
    command = [sys.executable, "-c", FIRST_PICK]
    done = subprocess.run(command, env=variables, capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["1", "1", "0"]


def test_a_later_numba_picks_without_its_private_parts(tmp_path):
    script = """import dipwise, drawing
picks = dipwise.pick(drawing.drawn_log([drawing.sinusoid(1, 50, 10)]), threads=2).to_dataframe()
print(*picks["dip_deg"].round())"""
    inputs = Path(__file__).parents[1] / "inputs"
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(inputs)}
    command = [sys.executable, "-c", LATER_NUMBA + script]
    done = subprocess.run(command, env=variables, capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["50.0"]
