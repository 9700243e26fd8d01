import json
from pathlib import Path

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="the train extra is not installed")

import dipwise  # noqa: E402
from dipwise import DipwiseError  # noqa: E402
from dipwise.data.conditioning.condition import EvenImage  # noqa: E402
from dipwise.data.simulation.canvas import Feature  # noqa: E402
from dipwise.models.description import SHIPPED_MODEL, SHIPPED_WEIGHTS  # noqa: E402
from dipwise.models.layout import AREA, COS, SIN  # noqa: E402
from dipwise.models.network import TraceNet, Wrap  # noqa: E402
from dipwise.training.export import onnx_export  # noqa: E402
from dipwise.training.export.quick_layers import with_quick_layers  # noqa: E402
from dipwise.training.loop.consistency import consistency_loss  # noqa: E402
from dipwise.training.loop.loss import losses  # noqa: E402
from dipwise.training.loop.weights import Weights  # noqa: E402
from dipwise.training.plan import shareable  # noqa: E402
from dipwise.training.recipe import read_recipe  # noqa: E402
from dipwise.training.tiles import augmentation  # noqa: E402
from dipwise.training.tiles.simulated import label_of  # noqa: E402
from dipwise.training.tiles.targets import EITHER, OUTLINED, UNPICKED, WEIGHT, Label, make_target  # noqa: E402

CONFIGS = Path(__file__).parents[2] / "configs"


def example():
    """Return an image with one line on it, and its target."""
    curve = 150 + 35 * np.cos(np.radians(np.arange(0.9375, 360, 1.875)) - 1)
    values = np.exp(-((np.arange(300)[:, None] + 0.5 - curve) ** 2) / 4).astype(np.float32)
    target = make_target(
        EvenImage(values, 0.0, 1.0), [Label("fracture", curve, np.ones(192, bool))]
    )
    return np.dstack([values, np.ones_like(values)]), target


def assert_target_fits(image, target):
    """Measure the line in the image itself, and compare the target with it."""
    rows = np.arange(len(image))
    line = (rows @ image[..., 0] / image[..., 0].sum(axis=0)).reshape(96, 2)
    heat = target[..., 0]
    assert rows @ heat / heat.sum(axis=0) == pytest.approx(line.mean(axis=1), abs=0.1)
    on_line = target[heat.argmax(axis=0), np.arange(96)]
    slope = np.tan(np.arctan2(on_line[:, SIN.start], on_line[:, COS.start]) / 2)
    assert slope == pytest.approx(line[:, 1] - line[:, 0], abs=0.06)


@pytest.mark.parametrize(
    "transform",
    [
        augmentation.Flip(0, p=1),
        augmentation.Flip(1, p=1),
        augmentation.RollAzimuth(p=1),
        augmentation.Shear(p=1),
        augmentation.StretchDepth(400, (1.6, 1.6)),
        augmentation.StretchDepth(170, (0.6, 0.6)),
    ],
)
def test_augmentations_carry_the_tangents_along(transform):
    image, target = example()
    assert_target_fits(image, target)
    transform.set_random_seed(0)
    changed = transform(image=image, mask=target)
    assert not np.array_equal(changed["image"], image)
    assert_target_fits(changed["image"], changed["mask"])


def test_the_area_of_a_fracture_lies_between_its_lips_where_it_is_visible():
    curve, visible = 150 + 35 * np.cos(np.radians(np.arange(0.5, 360))), np.arange(360) < 270
    label = Label("fracture", curve, visible, lips_m=curve + np.array([[-12], [8]]))
    area = make_target(EvenImage(np.zeros((300, 192)), 0.0, 1.0), [label])[..., AREA.start]
    assert area.sum(axis=0) == pytest.approx([20] * 72 + [0] * 24, abs=0.3)
    middle = (np.arange(300) + 0.5) @ area[:, :72] / area[:, :72].sum(axis=0)
    assert middle == pytest.approx(
        148 + 35 * np.cos(np.radians(np.arange(1.875, 270, 3.75))), abs=0.1
    )


@pytest.mark.parametrize(("contrast", "is_taught"), [(0.0, False), (0.03, False), (1.5, True)])
def test_a_fracture_that_cannot_be_seen_is_neither_asked_for_nor_forbidden(contrast, is_taught):
    curve = 150 + 35 * np.cos(np.radians(np.arange(0.9375, 360, 1.875)) - 1)
    wall = np.random.default_rng(0).normal(size=(300, 192)) - contrast * example()[0][..., 0]
    seen, lips = EvenImage(wall, 0.0, 1.0), curve + np.array([[-1.5], [1.5]])
    feature = Feature("fracture", "dark", 150, np.ones(2), curve, np.ones(192, bool), 3, lips=lips)
    target = make_target(seen, [label_of(feature, seen, 1.0, 1.0, (1.0, 0.0))])
    on_trace = target[example()[1][..., 0] > 0.8]
    assert (on_trace[:, [0, AREA.start, WEIGHT.start]].mean(axis=0) > 0.7).tolist() == [
        is_taught
    ] * 3


def test_widths_are_taught_only_where_they_are_known():
    target = torch.from_numpy(example()[1]).permute(2, 0, 1)[None]
    everywhere = torch.full((1, AREA.stop, 300, 96), 3.0)
    assert losses(everywhere, target)["area"] == 0
    target[:, OUTLINED] = 1
    assert losses(everywhere, target)["area"] > 1


def test_the_loss_is_least_for_the_target_and_ignores_unweighted_pixels():
    target = torch.from_numpy(example()[1]).permute(2, 0, 1)[None]
    perfect = torch.cat([target[:, :2].logit(1e-6), target[:, 2:6]], dim=1)
    assert losses(perfect, target)["dice"] + losses(perfect, target)["tangent"] < 1e-3
    assert losses(perfect.roll(3, 2), target)["loss"] > losses(perfect, target)["loss"] + 0.3
    target[:, WEIGHT] = 0
    assert losses(perfect.roll(3, 2), target)["loss"] == 0


def test_either_kind_answers_a_pick_without_a_kind():
    target = torch.from_numpy(example()[1]).permute(2, 0, 1)[None]
    as_fracture = torch.cat([target[:, :2].logit(1e-6), target[:, 2:6]], dim=1)
    as_bedding, as_neither = as_fracture[:, [1, 0, 3, 2, 5, 4]], as_fracture[:, [1, 1, 3, 3, 5, 5]]
    assert losses(as_bedding, target)["dice"] > 0.5
    target[:, EITHER], target[:, :6] = target[:, :1] > 0, target[:, [0, 0, 2, 2, 4, 4]]
    dice = [losses(output, target)["dice"] for output in (as_fracture, as_bedding, as_neither)]
    assert max(dice[:2]) < 1e-3 < 0.5 < dice[2]


def test_a_sure_trace_costs_less_where_picks_may_be_missing():
    line = torch.from_numpy(example()[1]).permute(2, 0, 1)[None]
    output, empty = torch.cat([line[:, :2].logit(1e-3), line[:, 2:6]], dim=1), line.clone()
    empty[:, :6] = 0
    strict = losses(output, empty)["entropy"]
    empty[:, UNPICKED] = 1
    assert 0.1 * strict < losses(output, empty)["entropy"] < 0.5 * strict


def test_only_heat_that_does_not_move_with_the_image_is_unsteady():
    def steady(image):
        return 12 * image.unflatten(3, (-1, 2)).mean(4) - 6

    def too_low(image):
        return steady(image).roll(2, 2)

    image = torch.from_numpy(example()[0][..., [0, 0]]).permute(2, 0, 1)[None]
    torch.manual_seed(0)
    least, most = (
        max(consistency_loss(network, image, network(image)) for _ in range(12))
        for network in (steady, too_low)
    )
    assert least < 1e-4 < 0.3 < most


def test_the_layers_for_integers_give_the_same_heat_as_the_network():
    network = Weights.load(SHIPPED_WEIGHTS).network
    image = torch.zeros(1, 3, 288, 192)
    image[0, :2] = torch.from_numpy(example()[0][:288]).permute(2, 0, 1)
    image[0, 0::2] = 3 * image[0, 0] + 0.2 * torch.randn(2, 288, 192)
    with torch.no_grad():
        maps, quick = network(image), with_quick_layers(network)(image)
    assert maps[0, 0].max() > 0.7
    assert (quick - maps).abs().max() < 0.01


def test_the_gradient_of_the_wrap():
    x = torch.rand(1, 2, 3, 6, dtype=torch.float64, requires_grad=True)
    assert torch.autograd.gradcheck(Wrap(2).train(), x)


def test_the_shipped_model_was_made_by_the_recipes_in_configs():
    description = json.loads(SHIPPED_MODEL.with_suffix(".json").read_text())
    recipe = read_recipe(CONFIGS / "shipped.toml")
    stated = shareable(recipe)
    assert description["trained_steps"] == recipe.steps
    assert all(description["recipe"][key] == stated[key] for key in recipe.model_fields_set)
    first, simulated = description["earlier_runs"][0], read_recipe(CONFIGS / "default.toml")
    assert first["trained_steps"] == simulated.steps
    assert all(
        first["recipe"][key] == getattr(simulated, key) for key in simulated.model_fields_set
    )
    assert read_recipe(CONFIGS / "from-nothing.toml").wells == recipe.wells
    assert {well["log"] for well in description["recipe"]["wells"]} == {
        "optical-foliation.png",
        "acoustic-breakouts.npy",
        "P11-A-02_Composite_MEM_Image_NF.las",
        "coala88_AMP09.csv",
        "rows-0168000.png",
    }
    assert read_recipe(CONFIGS / "quick.toml").steps < recipe.steps


def test_a_misspelt_key_gets_a_suggestion(tmp_path):
    (tmp_path / "recipe.toml").write_text("learnig_rate = 0.1")
    with pytest.raises(DipwiseError, match="Did you mean learning_rate"):
        read_recipe(tmp_path / "recipe.toml")


def test_an_int8_export_is_described_and_picks_as_the_floats_do(run, tmp_path):
    assert run("export", SHIPPED_WEIGHTS, "--int8", "-o", tmp_path / "m.onnx").status == 0
    log = dipwise.simulate(seed=3, length=5).log
    ours, floats = (dipwise.pick(log, model=m) for m in (tmp_path / "m.onnx", SHIPPED_MODEL))
    assert json.loads((tmp_path / "m.json").read_text())["precision"] == "int8"
    assert (tmp_path / "m.onnx").stat().st_size < SHIPPED_MODEL.stat().st_size / 3
    assert dipwise.score(ours, floats, depth_tolerance=0.01).f1 > 0.9


def test_the_parity_check_notices_a_different_network():
    first, second = (TraceNet([4] * 5).eval() for _ in range(2))
    with pytest.raises(DipwiseError, match="differs"):
        onnx_export.check_parity(second, onnx_export._to_onnx(first))


def test_a_pickled_checkpoint_is_refused(tmp_path):
    torch.save({"state_dict": {}}, tmp_path / "old.ckpt")
    with pytest.raises(DipwiseError, match="never loaded"):
        dipwise.export(tmp_path / "old.ckpt", tmp_path / "model.onnx")
