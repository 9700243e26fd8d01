import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import dipwise
from dipwise.inference.batch import cluster, processes
from dipwise.inference.batch.jobs import Job, Outcome
from dipwise.inference.batch.manifests import Listed
from dipwise.inference.batch.naming import summary_path, targets_for
from drawing import assert_planes, drawn_log, sinusoid

SCALE = ["--top", "100m", "--bottom", "102m", "--diameter", "200mm"]
# In each worker: reading a log named "crash" ends the process, and "slow" takes for ever.
SPOILT_READER = """import os, pathlib, time, dipwise
from dipwise.data.logs import read as reading
real = reading.read_log
def read_log(path, **options):
    if "crash" in pathlib.Path(path).name:
        os.abort()
    if "slow" in pathlib.Path(path).name:
        pathlib.Path("reading").touch()
        time.sleep(600)
    return real(path, **options)
reading.read_log = read_log
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def wall(name, dip=50):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    np.save(name, drawn_log([sinusoid(1, dip, 120)], step=0.004).values)
    return name


def summary(folder="out"):
    table = pd.read_csv(f"{folder}/summary.csv", index_col="log")
    return table.rename(index=lambda log: Path(log).as_posix())


def statuses(folder="out"):
    return summary(folder)["status"].to_dict()


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_bad_file_or_a_crash_fails_only_its_well(run, monkeypatch):
    monkeypatch.setattr(processes, "_START", SPOILT_READER + processes._START)
    wall("in/a.npy", 30), wall("in/crash.npy"), wall("in/deeper/z.npy", 60)
    Path("in/junk.dlis").write_bytes(bytes(range(256)))
    Path("in/notes.txt").write_text("no log")
    result = run("pick", "in", "missing.las", "-o", "out", *SCALE)
    table = summary()
    assert (result.status, result.err.count("vertical hole")) == (1, 1)
    assert table.query("status == 'picked'")["fractures"].to_dict() == {
        "in/a.npy": 1,
        "in/deeper/z.npy": 1,
    }
    errors = table["error"].dropna()
    assert sorted(errors.index) == ["in/crash.npy", "in/junk.dlis", "missing.las"]
    assert "died" in errors["in/crash.npy"]
    assert_planes(dipwise.read_picks("out/z.csv"), [(101, 60, 120)])
    assert sorted(p.name for p in Path("out").glob("*.csv")) == ["a.csv", "summary.csv", "z.csv"]


def test_a_rerun_picks_only_what_has_changed(run):
    for name in ("same", "touched", "changed", "lost", "edited", "surveyed", "option"):
        wall(f"{name}.npy")
    Path("survey.csv").write_text("MD (m),INC,AZI\n0,0,0\n200,5,90\n")
    listing = "log,survey,declination\nsame.npy\ntouched.npy\nchanged.npy\nlost.npy\nedited.npy\n"
    listing += "surveyed.npy,survey.csv\noption.npy,,1\n"
    Path("wells.csv").write_text(listing)
    assert run("pick", "wells.csv", "-o", "out", *SCALE).status == 0

    before = Path("changed.npy").stat()
    wall("changed.npy", 20)
    os.utime("changed.npy", ns=(before.st_atime_ns, before.st_mtime_ns))
    Path("touched.npy").touch(), Path("out/lost.csv").unlink()
    Path("out/edited.csv").write_text("my own work")
    Path("survey.csv").write_text("MD (m),INC,AZI\n0,0,0\n200,9,90\n")
    Path("wells.csv").write_text(listing.replace(",,1", ",,2"))
    assert run("pick", "wells.csv", "-o", "out", *SCALE).status == 0
    assert [log for log, status in statuses().items() if status != "picked"] == [
        "same.npy",
        "touched.npy",
    ]
    assert Path("out/edited.kept-1.csv").read_text() == "my own work"
    assert_planes(dipwise.read_picks("out/changed.csv"), [(101, 20, 120)])

    Path("moved").mkdir()
    for path in [*Path().glob("*.*"), Path("out")]:
        shutil.move(path, "moved")
    run("pick", "moved/wells.csv", "-o", "moved/out", *SCALE)
    assert set(statuses("moved/out").values()) == {"skipped"}
    assert pd.read_csv("moved/out/summary.csv")["fractures"].tolist() == [1] * 7
    run("pick", "moved/same.npy", "-o", "moved/out", *SCALE, "--force")
    assert statuses("moved/out") == {"moved/same.npy": "picked"}


def test_one_stem_in_separate_runs_and_results_beside_the_logs(run):
    run("pick", wall("x/a.npy", 30), "-o", "y", *SCALE)
    Path("x/a.npy").unlink()
    wall("y/a.npy", 60)
    assert run("pick", "y", "-o", "y", *SCALE).status == 0
    assert statuses("y") == {"y/a.npy": "picked"}
    assert_planes(dipwise.read_picks("y/a.csv"), [(101, 30, 120)])
    assert_planes(dipwise.read_picks("y/y-a.csv"), [(101, 60, 120)])


@pytest.mark.parametrize(
    ("logs", "names"),
    [
        (["x/a.dlis", "y/A.dlis", "x/b.dlis"], ["x-a", "y-A", "b"]),
        (["x/a.dlis", "x/a.las"], ["a-dlis", "a-las"]),
        (["x/a.dlis", "y/a.dlis", "x-a.dlis"], ["x-a-dlis", "y-a", "x-a"]),
        (["p/x/a.dlis", "q/x/a.dlis"], ["a-1", "a-2"]),
    ],
)
def test_logs_with_one_stem_get_names_that_tell_them_apart(logs, names):
    targets = targets_for([Listed(Path(log), {}) for log in logs], Path("out"), ".csv")
    assert [target.stem for target in targets] == names


@pytest.mark.parametrize(
    "first", [["-o", "out"], ["-o", "out/a.csv"], ["-o", "out", "--rejected", "r.csv"]]
)
@pytest.mark.parametrize("second", [[], ["--rejected", "r.csv"]])
def test_no_way_into_a_folder_replaces_another_wells_picks(first, second, run):
    run("pick", wall("north/a.npy", 30), *first, *SCALE)
    run("pick", wall("south/a.npy", 60), "-o", "out", *second, *SCALE)
    assert_planes(dipwise.read_picks("out/a.csv"), [(101, 30, 120)])
    assert_planes(dipwise.read_picks("out/south-a.csv"), [(101, 60, 120)])


def test_a_stated_name_sets_aside_what_is_in_its_way_and_rows_may_go(run):
    wall("a.npy"), Path("out").mkdir(), Path("out/w.csv").write_text("mine")
    rows = ["log,name,top", "a.npy,w,100m", "a.npy,,100m", "a.npy,,101m"]
    for listed in (rows, [rows[0], rows[3]]):
        Path("wells.csv").write_text("\n".join(listed))
        assert run("pick", "wells.csv", "-o", "out", *SCALE).status == 0
    assert pd.read_csv("out/summary.csv")[["output", "status"]].values.tolist() == [
        ["a-2.csv", "skipped"]
    ]
    assert Path("out/w.kept-1.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("text", "is_kept"), [("depth_m,review,reviewed_to_m", True), ("old", False)]
)
def test_a_named_file_is_overwritten_unless_it_holds_a_review_or_edits(text, is_kept, run):
    Path("p.csv").write_text(text)
    for _ in range(2):
        run("pick", wall("a.npy"), "-o", "p.csv", *SCALE)
    assert len(list(Path().glob("*kept*.csv"))) == is_kept
    Path("p.csv").write_text("edited")
    run("pick", "a.npy", "-o", "p.csv", *SCALE)
    assert Path(f"p.kept-{1 + is_kept}.csv").read_text() == "edited"


def test_numpys_values_and_a_name_that_is_not_utf8_reach_the_worker_whole():
    options = {
        "top": np.int64(100),
        "bottom": 102,
        "diameter": np.float32(0.2),
        "mirror": np.False_,
    }
    # Only Linux allows such a name.
    log = wall(os.fsdecode(b"br\xf8nn.npy") if sys.platform == "linux" else "brønn.npy")
    tables = [dipwise.pick_many(log, "out", **options) for _ in range(2)]
    assert [table["status"].item() for table in tables] == ["picked", "skipped"]
    assert_planes(dipwise.read_picks(Path("out", tables[0]["output"].item())), [(101, 50, 120)])


def test_the_summary_gives_way_to_a_well_and_to_the_users_file():
    Path("summary-2.csv").write_text("mine")
    assert summary_path(Path(), [Path("Summary.csv")]) == Path("summary-3.csv")


def test_a_manifest_overrides_the_fields_options_and_jobs_change_nothing():
    wall("a.npy", 45)
    Path("wells.csv").write_text(
        "log,name,diameter,method\na.npy,=wide,400mm,\na.npy,plain,,\na.npy,hough,,hough\n"
    )
    options = {"top": 100, "bottom": 102, "diameter": 0.2}
    table = dipwise.pick_many("wells.csv", "out", jobs=2, **options)
    assert table["output"].tolist() == ["=wide.csv", "plain.csv", "hough.csv"]
    assert "'=wide.csv" in Path("out/summary.csv").read_text()
    assert_planes(dipwise.read_picks("out/=wide.csv"), [(101, np.degrees(np.arctan(0.5)), 120)])
    for name, method in (("plain", "learned"), ("hough", "hough")):
        dipwise.pick(dipwise.read_log("a.npy", **options), method=method).save("serial.csv")
        assert Path(f"out/{name}.csv").read_bytes() == Path("serial.csv").read_bytes()


def test_a_library_that_reads_standard_input_neither_waits_nor_takes_a_job(monkeypatch):
    reader = """import os
from dipwise.inference.batch import worker
from dipwise.inference.batch.jobs import Outcome
def run(job, *rest):
    os.set_blocking(0, False) if os.name == "posix" else None
    return Outcome(notes=[job.log, os.read(0, 1).decode()])
worker.run = run
"""
    monkeypatch.setattr(processes, "_START", reader + processes._START)
    events = processes.run_here([Job(log, {}, {}, ".csv") for log in "ab"], 1)
    assert [outcome.notes for _, outcome in events] == [["a", ""], ["b", ""]]


def test_a_fault_in_the_callers_own_threads_comes_through(monkeypatch):
    monkeypatch.setattr(processes.Worker, "run", lambda *arguments: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        list(processes.run_here([Job("a", {}, {}, ".csv")], 1))


@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "kill"])
def test_a_stopped_run_leaves_whole_files_and_no_process(stop):
    if sys.platform == "win32" and stop != "kill":
        pytest.skip("Windows cannot send a signal to one process")
    wall("a.npy"), wall("slow.npy")
    script = f"""import signal; signal.signal(signal.SIGINT, signal.default_int_handler)
from dipwise.inference.batch import processes as p; p._START = {SPOILT_READER!r} + p._START
from dipwise.cli.app import main; main()"""
    command = [sys.executable, "-c", script, "pick", "a.npy", "slow.npy", "-o", "out", *SCALE]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as caller:
        until(lambda: Path("reading").exists() and Path("out/a.csv.provenance.json").exists())
        worker = psutil.Process(caller.pid).children(recursive=True)[-1]
        caller.kill() if stop == "kill" else caller.send_signal(signal.Signals[stop])
        said = caller.communicate(timeout=60)[1]  # the worker holds this pipe too
    assert (caller.returncode != 0, "Traceback" in said) == (True, False)
    until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    assert sorted(p.name for p in Path("out").iterdir()) == [
        "a.csv",
        "a.csv.provenance.json",
        "summary.csv",
    ]
    assert_planes(dipwise.read_picks("out/a.csv"), [(101, 50, 120)])
    assert statuses()["slow.npy"] == "not reached"


@pytest.fixture
def loopback_cluster():
    """Yield a scheduler's address and its two workers, each a process."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{probe.getsockname()[1]}"
    quiet = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny"]
    started = [
        subprocess.Popen([sys.executable, "-m", "dask", *words, *quiet], stderr=subprocess.DEVNULL)
        for words in (["scheduler", "--host", address], worker, worker)
    ]
    yield address, started
    for process in started:
        process.kill()
        process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_serial_results(loopback_cluster, run):
    address, (scheduler, *workers) = loopback_cluster
    logs = [wall(f"in/w{dip}.npy", dip) for dip in range(20, 80, 10)]
    Path("in/junk.dlis").write_bytes(bytes(range(256)))
    command = [sys.executable, "-m", "dipwise", "pick", "in", "-o", "out", *SCALE]
    with subprocess.Popen([*command, "--scheduler", address]) as caller:
        # A worker has a child from the moment that it takes its first well.
        until(lambda: psutil.Process(workers[0].pid).children())
        workers[0].kill()
        assert caller.wait(timeout=180) == 1
    assert statuses() == {"in/junk.dlis": "failed"} | dict.fromkeys(logs, "picked")
    run("pick", "in", "-o", "serial", *SCALE)
    for name in (
        f"{Path(log).stem}.csv{more}" for log in logs for more in ("", ".provenance.json")
    ):
        assert Path("out", name).read_bytes() == Path("serial", name).read_bytes()

    assert run("pick", logs[0], "-o", "one.las", *SCALE, "--scheduler", address).status == 0
    assert_planes(dipwise.read_picks("one.las"), [(101, 20, 120)])

    workers[1].kill()
    again = [*command, "--scheduler", address, "--force"]
    with subprocess.Popen(again, stderr=subprocess.PIPE, text=True) as caller:
        assert any("has no workers" in line for line in caller.stderr)
        scheduler.terminate()
        said = caller.communicate(timeout=120)[1]
    assert (caller.returncode, "Lost the scheduler" in said, "Traceback" in said) == (
        1,
        True,
        False,
    )
    assert set(statuses().values()) == {"not reached"}


def test_the_scheduler_is_left_in_peace_while_a_well_is_picked(monkeypatch):
    distributed = pytest.importorskip("distributed")
    questions = []
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 600)
    monkeypatch.setattr(cluster, "_has_no_workers", lambda *words: questions.append(words))
    monkeypatch.setattr(cluster, "run_on_a_worker", lambda job: time.sleep(0.2) or '{"seconds": 7}')
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="inproc://", dashboard_address="127.0.0.1:0"
    ) as local:
        events = cluster.run_on_cluster([Job("a", {}, {}, ".csv")], local.scheduler_address)
        assert (list(events), questions) == ([(0, Outcome(seconds=7))], [])


def test_a_scheduler_that_is_not_there_is_an_error(run, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        result = run("pick", wall("a.npy"), "-o", "out", *SCALE, "--scheduler", address)
    assert (result.status, "dask scheduler" in result.err) == (1, True)
