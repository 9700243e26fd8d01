from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import spsolve

from dipwise import DipwiseError, DipwiseWarning, OptionError, interpolate
from dipwise.interpolation.blending import Blender
from dipwise.interpolation.gridding import packed
from dipwise.interpolation.stencils import Grid, stencils_of
from dipwise.interpolation.tensors import guiding_tensor, structure_tensor
from dipwise.interpolation.volumes import PAIRS
from helpers.layered import layered, reference_tensors

OPEN = (False, False, False)


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def across(normal, ratio):
    """Return the tensor whose speed is 1 within a plane and 1 / ratio across it."""
    normal = np.divide(normal, np.linalg.norm(normal))
    return np.eye(len(normal)) - (1 - ratio**-2.0) * np.outer(normal, normal)


OBLIQUE = [np.random.default_rng(seed).normal(size=2 + seed % 2) for seed in range(8)]


@pytest.mark.parametrize("ratio", [1, 3, 10])
@pytest.mark.parametrize("normal", [[0, 1], [0.1, 1], [1, 0, 0], [0.05, 0.12, 1], *OBLIQUE])
def test_times_under_a_constant_tensor_are_an_ellipse(normal, ratio):
    shape, tensor = (61,) * len(normal), across(normal, ratio)
    times = interpolate(None, [[30] * len(shape) + [1]], shape=shape, tensors=tensor).times
    offsets = np.moveaxis(np.indices(shape) - 30, 0, -1)
    far = np.linalg.norm(offsets, axis=-1) > 20
    error = (
        times[far]
        / np.sqrt(np.einsum("...i,ij,...j", offsets, np.linalg.inv(tensor), offsets))[far]
        - 1
    )
    assert np.median(np.abs(error)) < 0.01
    assert np.abs(error).max() < 0.1


@pytest.mark.parametrize("seed", range(5))
def test_a_stencil_sums_to_its_tensor(seed):
    rng = np.random.default_rng(seed)
    roots = rng.normal(size=(4, 5, 6, 3, 3)) * rng.lognormal(size=(4, 5, 6, 1, 3))
    matrices = roots @ roots.swapaxes(-1, -2) + 0.01 * np.eye(3)
    tensor, grid = packed(matrices, (4, 5, 6)).reshape(6, -1), Grid((4, 5, 6), OPEN)
    offsets, weights, *_ = stencils_of(tensor, np.zeros(120, bool), grid)
    summed = np.einsum("nt,nti,ntj->nij", weights, offsets * 1.0, offsets * 1.0)
    assert weights.min() >= 0
    assert summed == pytest.approx(matrices.reshape(-1, 3, 3), rel=1e-3, abs=1e-3)


def test_speeds_that_differ_a_thousandfold_still_reach_every_sample():
    tensors = across([0.4, 0.3, 1], 1000)
    result = interpolate(None, [[0, 0, 0, 1], [8, 1, 8, 2]], shape=(9, 2, 9), tensors=tensors)
    assert np.isfinite(result.times).all()
    assert set(result.nearest.ravel()) == {1, 2}


@pytest.mark.parametrize("normal", [[0.3, 1], [0.3, -0.2, 1]])
def test_the_guiding_tensor_lies_along_plane_layers(normal):
    guide = np.sin(0.6 * np.tensordot(normal, np.indices((40,) * len(normal)), 1))
    volume = guide[:, None] if len(normal) == 2 else guide
    tensor, coherence = guiding_tensor(structure_tensor(volume, (2, 2, 4), OPEN))
    middle = tuple(size // 2 for size in volume.shape)
    expected = across([normal[0], 0, normal[1]] if len(normal) == 2 else normal, 10)
    assert tensor[(..., *middle)] == pytest.approx([expected[pair] for pair in PAIRS], abs=0.01)
    assert coherence[middle] > 0.99


def test_coherence_falls_at_a_fault():
    coherence = (
        interpolate(layered((200, 200), 2).guide, [[0, 0, 1]]).coherence[:, 90:110].mean(axis=1)
    )
    assert (coherence.argmin(), coherence.min() < 0.7 < 0.9 < np.median(coherence)) == (
        pytest.approx(90, abs=3),
        True,
    )


@pytest.mark.parametrize("periodic", [OPEN, (True, False, True)])
@pytest.mark.parametrize("shape", [(9, 1, 8), (7, 5, 6)])
def test_blending_solves_its_equation(shape, periodic):
    """The same equation, assembled from difference matrices and solved directly."""
    rng = np.random.default_rng(0)
    tensor, known = across([0.5, 0.3 * (shape[1] > 1), 1], 3), rng.random(shape) < 0.1
    nearest = rng.normal(size=shape)

    def on_axes(axis_operator):
        matrices = [sparse.csr_array(axis_operator(axis, size)) for axis, size in enumerate(shape)]
        return sparse.kron(sparse.kron(matrices[0], matrices[1]), matrices[2])

    def over_cells(axis, size, along):
        rows = size if periodic[axis] or size == 1 else size - 1
        here, there = np.eye(size)[:rows], np.roll(np.eye(size), 1, axis=1)[:rows]
        return there - here if axis == along else (here + there) / 2

    def smoothing(axis, size):
        index = np.arange(size)
        near = [
            (index + s) % size if periodic[axis] else (index + s).clip(0, size - 1) for s in (-1, 1)
        ]
        return np.eye(size) / 2 + sum(np.eye(size)[side] for side in near) / 4

    gradient = [
        on_axes(lambda axis, size, along=along: over_cells(axis, size, along)) for along in range(3)
    ]
    stiffness = sum(tensor[a, b] * gradient[a].T @ gradient[b] for a in range(3) for b in range(3))
    free = sparse.diags_array(1.0 * ~known.ravel())
    system = sparse.eye_array(known.size) + free @ stiffness * 3.0**2 / 2
    right = np.where(known.ravel(), nearest.ravel(), on_axes(smoothing) @ nearest.ravel())
    blender = Blender(packed(tensor, shape), np.full(shape, 3.0), known, periodic)
    assert blender.blend(nearest, 1e-6, 1000)[0].ravel() == pytest.approx(
        spsolve(system.tocsr(), right), abs=1e-3
    )


@settings(max_examples=20)
@given(
    st.integers(0, 999), st.lists(st.integers(2, 14), min_size=2, max_size=3), st.floats(-1e6, 1e6)
)
def test_samples_are_honoured_and_a_constant_stays_constant(seed, shape, constant):
    rng = np.random.default_rng(seed)
    places = np.argwhere(rng.random(shape) < 0.1) if seed % 2 else np.zeros((0, len(shape)), int)
    places = np.unique(np.vstack([places, np.ones(len(shape), int)]), axis=0)
    guide, values, periodic = (
        rng.normal(size=shape),
        rng.normal(size=len(places)),
        [seed % len(shape)],
    )
    result = interpolate(guide, np.column_stack([places, values]), periodic=periodic)
    assert np.array_equal(result.values[tuple(places.T)], values)
    assert values.min() <= result.values.min() <= result.values.max() <= values.max()
    assert np.isin(result.nearest, values).all()
    assert (
        interpolate(guide, np.column_stack([places, 0 * values + constant])).values == constant
    ).all()


@pytest.mark.parametrize("axis", [0, 1])
def test_a_periodic_axis_has_no_seam(axis):
    guide, samples = (
        np.random.default_rng(0).normal(size=(40, 40)),
        np.array([[2, 3, 1.0], [30, 25, 5.0], [11, 36, 2]]),
    )
    moved = samples.copy()
    moved[:, axis] = (moved[:, axis] + 17) % 40
    here, there = (
        interpolate(g, s, periodic=[axis], tolerance=1e-4)
        for g, s in ((guide, samples), (np.roll(guide, 17, axis), moved))
    )
    assert np.roll(here.times, 17, axis) == pytest.approx(there.times, rel=0.01)
    assert rms(np.roll(here.values, 17, axis) - there.values) < 0.02


@pytest.mark.parametrize(("shape", "wells"), [((300, 200), 4), ((61, 41, 81), 8)])
def test_guidance_halves_the_error_on_folded_faulted_layers(shape, wells):
    guide, truth, samples = layered(shape, wells, seed=1, noise=0.3)
    guided, unguided = (
        rms(interpolate(guide, samples, guided=g).values - truth) for g in (True, False)
    )
    assert guided <= unguided / 2


@pytest.mark.parametrize("level", [0.0, 7.0, np.nan])
def test_a_flat_guide_is_no_guide(level):
    samples = [[3, 4, 1.0], [25, 15, 3.0]]
    flat, none = (
        interpolate(np.full((30, 20), level), samples),
        interpolate(None, samples, shape=(30, 20)),
    )
    assert flat.values == pytest.approx(none.values, abs=1e-4)


@pytest.mark.parametrize("name", ["teapot-painted", "teapot-density"])
def test_the_reference_is_matched_given_its_tensors(name, field):
    stored = np.load(field / f"seismic/{name}.jtk.npz")
    result = interpolate(None, field / f"seismic/{name}.csv", tensors=reference_tensors(stored))
    assert rms(result.values - stored["blended_tight"]) <= 0.03 * np.ptp(stored["nearest"])


@pytest.fixture
def section(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = layered((90, 60), 3)
    np.save("guide.npy", case.guide)
    pd.DataFrame(case.samples, columns=["trace", "sample", "value"]).to_csv(
        "wells.csv", index=False
    )
    return case


def test_the_command_writes_each_field_and_leaves_each_well_out(section, run):
    more = [
        part for name in ("times", "nearest", "coherence") for part in (f"--{name}", f"{name}.npy")
    ]
    result = run(
        "interpolate",
        "guide.npy",
        "wells.csv",
        "-o",
        "values.npy",
        *more,
        "--plot",
        "p.png",
        "--leave-one-out",
    )
    expected = interpolate(section.guide, section.samples)
    for name in ("values", "times", "nearest", "coherence"):
        assert np.load(f"{name}.npy") == pytest.approx(getattr(expected, name))
    middle = section.samples[:, 0] == 45
    error = rms(interpolate(section.guide, section.samples[~middle]).values[45] - section.truth[45])
    assert [float(word) for word in result.out.splitlines()[2].split()[:3]] == pytest.approx(
        [45, 60, error], rel=2e-3
    )
    assert Path("p.png").exists()


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("5,6,1\n90,3,2\n", [], "line 3: 90, 3 lies outside the grid of 90 x 60"),
        ("5,6,1\n-1,3,2\n", [], "lies outside"),
        ("5,6,1\n7,7,2\n5,6,3\n", [], "lines 2 and 4 give conflicting values"),
        ("", [], "holds no samples"),
        ("5,6,1\n70,50,2\n", ["--max-iterations", "2"], "did not converge"),
        ("5,6,1\n", ["--leave-one-out"], "needs 2 to 200 wells"),
        ("5,6,1\n", ["--times", "t.sgy"], "headers of a SEG-Y guide"),
        ("5,6,1\n", ["--nearest", "guide.npy"], "overwrite an input"),
    ],
)
def test_faults_get_a_message_and_no_file(rows, options, message, section, run):
    Path("wells.csv").write_text(f"trace,sample,value\n{rows}")
    result = run("interpolate", "guide.npy", "wells.csv", "-o", "out.npy", *options)
    assert (message in result.err, result.status > 0, Path("out.npy").exists()) == (
        True,
        True,
        False,
    )


def test_repeats_count_once_and_finer_samples_are_averaged():
    with pytest.warns(DipwiseWarning, match="averaged"):
        result = interpolate(
            None, [[2, 2.8, 1], [2, 2.8, 1], [2, 3.3, 4], [8, 8, 0]], shape=(10, 10)
        )
    assert result.values[2, 3] == 2.5


def test_tensors_that_give_no_times_are_refused():
    for tensors in ([[1, 2], [2, 1]], [[1, 0.5], [0, 1]], np.ones((9, 9, 3))):
        with pytest.raises(OptionError, match="tensor"):
            interpolate(None, [[1, 1, 1]], shape=(9, 9), tensors=tensors)


@pytest.mark.parametrize("by_crossline", [False, True])
def test_segy_keeps_its_headers_and_takes_line_numbers_and_times(by_crossline, tmp_path):
    segyio = pytest.importorskip("segyio")
    layout = segyio.spec()
    layout.ilines, layout.xlines, layout.samples = (
        range(110, 122, 2),
        range(875, 880),
        100 + 4.0 * np.arange(20),
    )
    layout.format, layout.sorting = 3, 1 if by_crossline else 2
    order = sorted(np.ndindex(6, 5), key=lambda place: place[::-1] if by_crossline else place)
    guide = (1000 * layered((6, 5, 20), 1).guide).astype(np.int16)
    with segyio.create(tmp_path / "guide.sgy", layout) as file:
        for number, (i, j) in enumerate(order):
            file.header[number] = {
                189: 110 + 2 * i,
                193: 875 + j,
                181: 5000 + number,
                109: 100,
                117: 4000,
            }
            file.trace[number] = guide[i, j]
    (tmp_path / "wells.csv").write_text(
        "inline,crossline,time (s),value\n112,878,0.108,2.25\n120,875,0.16,0.5\n"
    )
    interpolate(tmp_path / "guide.sgy", tmp_path / "wells.csv").save(tmp_path / "out.sgy")
    expected = interpolate(guide, [[1, 3, 2, 2.25], [5, 0, 15, 0.5]]).values
    with segyio.open(tmp_path / "guide.sgy") as old, segyio.open(tmp_path / "out.sgy") as new:
        assert new.trace.raw[:] == pytest.approx(np.array([expected[place] for place in order]))
        assert (new.text[0], [dict(h) for h in new.header]) == (
            old.text[0],
            [dict(h) for h in old.header],
        )
    (tmp_path / "wells.csv").write_text("inline,crossline,time_ms,value\n1,3,108,2.25\n")
    with pytest.raises(DipwiseError, match="from 110 to 120"):
        interpolate(tmp_path / "guide.sgy", tmp_path / "wells.csv")


def test_a_real_segy_file(field, tmp_path):
    segyio = pytest.importorskip("segyio")
    interpolate(field / "seismic/f3.sgy", [[2, 3, 40, 1.5], [20, 15, 50, 2.5]]).save(
        tmp_path / "out.sgy"
    )
    assert segyio.tools.cube(tmp_path / "out.sgy")[[2, 20], [3, 15], [40, 50]].tolist() == [
        1.5,
        2.5,
    ]


def test_leaving_out_compares_guided_with_unguided_even_if_the_result_is_unguided():
    case = layered((90, 60), 3)
    guided, unguided = (
        interpolate(case.guide, case.samples, guided=choice, leave_one_out=True)
        for choice in (True, False)
    )
    pd.testing.assert_frame_equal(unguided.left_out, guided.left_out)
    assert not np.allclose(unguided.values, guided.values)
