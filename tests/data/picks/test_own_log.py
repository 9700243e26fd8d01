"""The hole is said once: later commands take it from the picks."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dipwise
from dipwise import DipwiseWarning, Picks
from dipwise.data.hole.at_depth import hole_at
from dipwise.data.logs.write import write_log
from dipwise.data.picks.agreement import agreed
from dipwise.data.picks.own_log import made_on
from dipwise.evaluation.output import picks_name
from dipwise.support.provenance import as_cell
from drawing import drawn_log, sinusoid

PLANES = np.array([(10.5, 30, 60), (11.0, 45, 200), (11.5, 20, 300)])
TRUE = ["dip_deg", "dip_azimuth_deg"]
OPTIONS = {
    "top": "10m",
    "bottom": "12m",
    "diameter": "200mm",
    "reference": "high-side",
    "survey": "survey.csv",
    "declination": 8.0,
}


def picked_on(log):
    table = pd.DataFrame(hole_at(log, PLANES[:, 0]).pick_columns(*PLANES.T[1:]))
    table = table.assign(depth_m=PLANES[:, 0], kind="fracture")
    return Picks(table, provenance=log.origin("pick", {}))


@pytest.fixture
def picks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("wall.npy", drawn_log([sinusoid(d - 10, *angles) for d, *angles in PLANES]).values)
    Path("survey.csv").write_text("MD (m),INC,AZI\n0,50,100\n20,60,120\n")
    picked_on(dipwise.read_log("wall.npy", **OPTIONS)).save("picks.csv")
    return dipwise.read_picks("picks.csv")


def true_dips(path):
    return dipwise.read_picks(path).to_dataframe()[TRUE].to_numpy()


def test_the_log_is_read_as_it_was_picked_though_the_job_has_moved(picks):
    Path("moved").mkdir()
    for file in list(Path().glob("*.*")):
        shutil.move(file, "moved")
    log = dipwise.read_log_of(dipwise.read_picks("moved/picks.csv"), "moved/wall.npy")
    assert picked_on(log).to_dataframe()[[*TRUE, "tvd_m"]].to_numpy() == pytest.approx(
        picks.to_dataframe()[[*TRUE, "tvd_m"]].to_numpy(), abs=0.01
    )


def test_without_the_survey_or_the_provenance_the_picks_give_the_hole(picks):
    Path("survey.csv").unlink()
    with pytest.warns(DipwiseWarning, match="survey.csv cannot be found"):
        lost = dipwise.read_log_of(picks, "wall.npy")
    bare = dipwise.read_log("wall.npy", top=10, bottom=12)
    for log in (lost, agreed(bare, Picks(picks.to_dataframe()))[0]):
        found = picked_on(log).to_dataframe()[TRUE].to_numpy()
        assert found == pytest.approx(true_dips("picks.csv"), abs=0.02)


def test_another_file_is_lent_no_options(picks):
    np.save("other.npy", np.load("wall.npy"))
    with pytest.raises(dipwise.OptionError, match="--top"):
        dipwise.read_log_of(picks, "other.npy")
    np.save("wall.npy", np.load("wall.npy")[1:])
    with pytest.warns(DipwiseWarning, match="has changed since"):
        assert dipwise.read_log_of(picks, "wall.npy", top=0, bottom=1).reference is None
    Path("wall.npy").unlink()
    with pytest.warns(DipwiseWarning, match="other.npy is the log that was picked as wall.npy"):
        assert dipwise.read_log_of(picks, "other.npy").reference == "high-side"


def test_compare_and_convert_need_no_options(picks, run):
    result = run("compare", "wall.npy", "--truth", "picks.csv", "--method", "hough", "-o", "out")
    assert (result.status, result.err.count("Assumed")) == (0, 0)
    assert true_dips(Path("out", picks_name("hough"))) == pytest.approx(
        true_dips("picks.csv"), abs=2
    )
    picks.save("wellcad.csv", format="wellcad", dips="apparent")
    assert run("convert", "wellcad.csv", "-o", "back.csv").err == ""
    assert true_dips("back.csv") == pytest.approx(true_dips("picks.csv"), abs=0.02)
    found = dipwise.analyse(dipwise.read_picks("wellcad.csv")).picks.to_dataframe()
    assert found[TRUE].to_numpy() == pytest.approx(true_dips("picks.csv"), abs=0.02)


def test_training_reads_a_named_log_as_its_picks_describe_it(picks):
    from dipwise.training.recipe import read_recipe
    from dipwise.training.wells.picked_well import from_entry, from_pair

    Path("field.toml").write_text('[[wells]]\nlog = "wall.npy"\npicks = "picks.csv"\n')
    assert from_entry(read_recipe(Path("field.toml")).wells[0], Path()).log.declination_deg == 8
    log = from_pair(("wall.npy", "picks.csv")).log
    assert (log.reference, log.diameter_m, log.depth_m[0]) == (
        "high-side",
        0.2,
        pytest.approx(10, abs=0.01),
    )


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ({"diameter": "8.5in"}, "a diameter of 200.0 mm, not 215.9 mm"),
        ({"declination": 0.0}, "a declination of 8, not 0"),
        ({"reference": "north"}, "the reference high-side, not north"),
        ({"hole_deviation": 10, "hole_azimuth": 5}, "at 10.50 m, not 10.0 towards 5.0"),
    ],
)
def test_options_that_contradict_the_picks_are_told(option, words, picks):
    with pytest.warns(DipwiseWarning, match=words):
        on_log = dipwise.analyse(picks, dipwise.read_log_of(picks, "wall.npy", **option)).picks
    with pytest.warns(DipwiseWarning, match=words):
        converted = dipwise.convert(picks, **option)
    assert on_log.to_dataframe()[TRUE].to_numpy() == pytest.approx(
        converted.to_dataframe()[TRUE].to_numpy(), abs=0.05
    )


def test_true_and_apparent_dips_that_disagree_in_this_hole_are_told(picks):
    table = picks.to_dataframe().assign(declination_deg=np.nan)
    with pytest.warns(DipwiseWarning, match="true dips of 3 picks are up to"):
        agreed(dipwise.read_log("wall.npy", **OPTIONS | {"declination": 0.0}), Picks(table))


def test_a_review_of_foreign_picks_records_the_log_but_not_the_part_that_was_shown(picks):
    write_log(dipwise.read_log("wall.npy", top=10, bottom=12), "log.las")
    part = dipwise.read_log("log.las", top=10.2, bottom=11.2, diameter="8in")
    reviewed = Picks(picks.to_dataframe(), provenance=made_on(part, Picks(picks.to_dataframe())))
    log = dipwise.read_log_of(reviewed, "log.las")
    assert (log.diameter_m, log.depth_m[-1]) == pytest.approx((0.2032, 12), abs=0.002)


def test_provenance_in_a_cell_is_read_and_its_loss_is_told(picks):
    table, cell = pd.read_csv("picks.csv")[:1], as_cell(picks.provenance | {"note": "a;b|c"})
    table.assign(dipwise_provenance=cell).to_csv("saved.csv", index=False)
    assert dipwise.read_picks("saved.csv").provenance == picks.provenance | {"note": "a;b|c"}
    table.assign(dipwise_provenance=cell[:60]).to_csv("saved.csv", index=False)
    with pytest.warns(DipwiseWarning, match="removed or damaged"):
        assert "dipwise_provenance" not in dipwise.read_picks("saved.csv").to_dataframe()
