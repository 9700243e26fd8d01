"""The direct reader of large DLIS files, against dlisio."""

import warnings

import numpy as np
import pytest

import dipwise
from dipwise import DipwiseError, read_log
from dipwise.data.logs.dlis import frames, records
from log_forms import dlis

DEPTH = 100 + np.arange(300) * 0.01
IMAGE = np.random.default_rng(0).uniform(1, 120, (300, 24))


@pytest.fixture
def both_ways(monkeypatch):
    """Return what dlisio and the direct reader make of a file, and whether the latter gave up."""
    monkeypatch.setattr(records, "CHUNK_BYTES", 5000)
    fallbacks, usual = [], frames.DlisioFrames
    monkeypatch.setattr(frames, "DlisioFrames", lambda path: fallbacks.append(1) or usual(path))

    def outcome(path, least_bytes, options):
        monkeypatch.setattr(frames, "DIRECT_FROM_BYTES", least_bytes)
        fallbacks.clear()
        with warnings.catch_warnings(record=True, action="always") as said:
            try:
                log = read_log(path, **options)
            except DipwiseError as error:
                return str(error)
        arrays = log.values, log.depth_m, log.diameter_m, log.hole_deviation_deg
        return (
            [np.asarray(a, float).tobytes() for a in arrays],
            log.well,
            [str(w.message) for w in said],
        )

    def read(path, **options):
        return outcome(path, 10**12, options), outcome(path, 0, options), bool(fallbacks)

    return read


def written(path, image):
    curves = {
        ("TDEP", "ft"): DEPTH[::10] / 0.3048,
        ("CALI", "in"): np.linspace(8, 9, 30, dtype="f4"),
    }
    own = {("TDEP", "m"): DEPTH, ("DEVI", "deg"): np.full(300, 7, "i2"), ("AWBK", "dB"): image}
    other = {("TDEP", "m"): DEPTH[:9], ("GR", "gAPI"): np.arange(9.0)}
    files = [[("BOREHOLE-DEPTH", other)], [("BOREHOLE-DEPTH", curves), ("BOREHOLE-DEPTH", own)]]
    path.write_bytes(dlis(files, path))
    return path


@pytest.mark.parametrize("dtype", ["f4", "f8", "i1", "i2", "i4", "u1", "u2", "u4"])
def test_every_plain_type_reads_as_in_dlisio(dtype, both_ways, tmp_path):
    theirs, ours, gave_up = both_ways(written(tmp_path / "a.dlis", IMAGE.astype(dtype)))
    assert (ours, gave_up) == (theirs, False)
    assert np.array_equal(read_log(tmp_path / "a.dlis").values, IMAGE.astype(dtype).astype("f4"))


def test_rows_that_span_several_visible_records(both_ways, tmp_path):
    wide = np.tile(np.where(IMAGE > 100, -999.25, IMAGE), (1, 120))
    theirs, ours, gave_up = both_ways(written(tmp_path / "a.dlis", wide))
    assert (ours, gave_up) == (theirs, False)


def test_a_real_file_reads_as_in_dlisio(field, both_ways):
    paths = [p for p in field.rglob("*") if p.suffix.lower() == ".dlis"]
    results = [
        both_ways(path, channel=image["channel"])
        for path in paths
        for image in dipwise.info(path)["images"][:2]
    ]
    assert all(ours == theirs for theirs, ours, _ in results)
    assert not all(gave_up for *_, gave_up in results)


@pytest.mark.parametrize("seed", range(12))
def test_a_damaged_file_reads_as_in_dlisio(seed, both_ways, tmp_path):
    rng, path = np.random.default_rng(seed), written(tmp_path / "a.dlis", IMAGE.astype("f4"))
    data = bytearray(path.read_bytes())
    if seed % 3 == 0:
        del data[rng.integers(len(data) // 2, len(data)) :]
    else:  # among the headers of a row's record
        data[
            data.index(IMAGE[rng.integers(300)].astype(">f4").tobytes()) - rng.integers(11, 30)
        ] ^= 1 << rng.integers(8)
    path.write_bytes(data)
    theirs, ours, _ = both_ways(path)
    assert ours == theirs


def test_no_bytes_take_the_kernels_beyond_their_arrays(monkeypatch, tmp_path):
    # Run as plain Python, they get numpy's checks of each index.
    for name in ("_unwrap", "_find_data"):
        monkeypatch.setattr(records, name, getattr(records, name).py_func)
    rng, path, faults = np.random.default_rng(0), tmp_path / "a.dlis", 0
    whole = dlis([[("BOREHOLE-DEPTH", {("TDEP", "m"): DEPTH[:30]})]], path)
    for _ in range(150):
        data = np.frombuffer(whole, np.uint8).copy()
        data[rng.integers(len(data) - 800, len(data), 2)] = rng.integers(256, size=2)
        data.tofile(path)
        try:
            with np.errstate(over="ignore"):
                for bodies, table in records.read_records(path):
                    assert (table[:, records.DATA] <= table[:, records.STOP]).all()
                    assert (table[:, records.STOP] <= len(bodies)).all()
        except records.Irregular:
            faults += 1
    assert 20 < faults < 150
