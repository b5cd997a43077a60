"""What Windows does and Linux does not, injected."""

import errno
import io
import locale
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from hedgeroute import Result
from hedgeroute.cli import main
from hedgeroute.cli.terminal import check_writable, table
from hedgeroute.inputs.roads import map_file
from hedgeroute.problem.settings import Settings
from hedgeroute.projects import jobs, worker
from hedgeroute.projects.job_files import Found, Request, Status, read, write
from hedgeroute.projects.jobs import Job
from hedgeroute.util import files
from hedgeroute.util.errors import InputError


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(files, "_PAUSES", (0,) * len(files._PAUSES))


def refuse(monkeypatch, owner, name, times, when=lambda *_: True):
    """The next calls fail as they do while a page or a virus scanner has the file open. Returns those calls."""
    real, refused = getattr(owner, name), []

    def guarded(*arguments, **options):
        if len(refused) < times and when(*arguments):
            refused.append(arguments)
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, guarded)
    return refused


@pytest.fixture
def idle_job(store, project, monkeypatch):
    """Its worker never gets to the job, like one that is still compiling."""
    started = []

    def take():
        command = [sys.executable, "-c", "import time; time.sleep(600)"]
        started.append(subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0))
        return started[-1]

    monkeypatch.setattr(jobs.workers, "take", take)
    job = Job(store, store.create(project))
    job.start()
    yield job, started[0]
    for process in started:
        process.kill()
        process.wait()


def test_a_new_project_outlasts_a_refused_rename(store, project, monkeypatch):
    refused = refuse(monkeypatch, os, "replace", 3)
    project_id = store.create(project)
    assert len(refused) == 3 and store.path(project_id).exists() and store.load(project_id) == project


def test_deleting_outlasts_a_database_that_is_held_open(store, project, monkeypatch):
    project_id = store.create(project)
    refused = refuse(monkeypatch, os, "unlink", 3, lambda path: Path(path) == store.path(project_id))
    store.delete(project_id)
    assert len(refused) == 3 and not store.entries()


def test_a_run_goes_on_while_its_status_cannot_be_replaced(project, tmp_path, monkeypatch):
    write(tmp_path, Request(problem=project.problem, settings=project.settings))
    beyond_patience = 2 * len(files._PAUSES) + 3
    refused = refuse(
        monkeypatch, os, "replace", beyond_patience, lambda _, to: Path(to).name == "status.json"
    )
    worker.run(tmp_path, threading.Event())
    assert len(refused) == beyond_patience
    assert read(tmp_path, Status).ending == "finished" and read(tmp_path, Found).plans


def test_a_run_whose_plans_cannot_be_written_says_so(project, tmp_path, monkeypatch):
    write(tmp_path, Request(problem=project.problem, settings=project.settings))
    refuse(monkeypatch, os, "replace", 10**6, lambda _, to: Path(to).name == "found.json")
    worker.run(tmp_path, threading.Event())
    status = read(tmp_path, Status)
    assert status.ending == "failed" and "could not be saved" in status.message


def test_a_refused_read_does_not_pass_for_the_end_of_a_job(idle_job, monkeypatch):
    job, _ = idle_job
    refuse(monkeypatch, Path, "read_bytes", 2, lambda path: path.name == "ticket.json")
    assert job.collect() is None and job.is_running


@pytest.mark.parametrize("name", ["ticket.json", "status.json", "found.json"])
def test_the_plans_of_a_finished_search_wait_until_they_can_be_read(idle_job, monkeypatch, name):
    job, _ = idle_job
    worker.run(job.folder, threading.Event())
    with monkeypatch.context() as patch:
        refuse(patch, Path, "read_bytes", 10**6, lambda path: path.name == name)
        assert job.collect() is None
        with pytest.raises(InputError, match="cannot be read yet"):
            job.start()
    run = job.collect()
    assert run.ending == "finished" and run.plans


def test_an_output_that_is_open_in_another_program_is_refused_before_the_work(tmp_path, monkeypatch):
    (out := tmp_path / "plan.xlsx").write_text("old", "utf-8")
    refuse(monkeypatch, Path, "open", 10**6, lambda path, *_: path == out)
    with pytest.raises(InputError, match="open in another program"):
        check_writable(out)


def test_plans_are_set_aside_if_their_file_was_opened_during_the_search(tmp_path, monkeypatch, capsys):
    out = tmp_path / "result.json"
    refuse(monkeypatch, os, "replace", 10**6, lambda _, to: Path(to) == out)
    assert main(["solve", "sample:waste", "--iterations", "20", "--level", "0.9", "--out", str(out)]) == 2
    (spare,) = tmp_path.glob("result*")
    assert f"written to {spare} instead" in capsys.readouterr().err and Result.load(spare).plans


@pytest.mark.parametrize(("folder", "locales"), [("José", {".UTF-8"}), ("Jose", set())])
def test_the_c_runtime_is_told_how_a_maps_path_is_encoded(tmp_path, monkeypatch, folder, locales):
    asked, path = set(), tmp_path / folder / "map.osm"
    path.parent.mkdir()
    path.write_text('<osm version="0.6"></osm>', "utf-8")
    monkeypatch.setattr(map_file, "sys", SimpleNamespace(platform="win32"))
    real = locale.setlocale if sys.platform == "win32" else lambda *_: None
    monkeypatch.setattr(locale, "setlocale", lambda kind, name: asked.add(name) or real(kind, name))
    assert map_file.open_map(path).stated_area is None and asked == locales


def test_a_table_sent_to_a_file_in_the_ansi_code_page_keeps_its_arrows_and_columns(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", "backslashreplace"))
    table([{"Stops": "10 → 9", "Route": "a"}])
    assert sys.stdout.buffer.getvalue().splitlines() == [b"  Stops  Route", b"10 -> 9  a"]


def test_stop_ends_a_compiling_worker_and_a_folder_left_behind_is_no_job(idle_job, monkeypatch):
    job, process = idle_job
    monkeypatch.setattr(shutil, "rmtree", lambda *_, **__: None)
    job.stop()
    process.wait(60)
    assert job.collect().ending == "stopped"
    assert job.folder.exists() and not job.is_pending
    job.start(settings=Settings(seed=1))
    assert job.is_running and not job.is_stopping


def test_an_unwritable_folder_is_refused_after_one_try(tmp_path, monkeypatch):
    tries = [refuse(monkeypatch, owner, "open", 1000) for owner in (os, io)]
    with pytest.raises(InputError, match="Access is denied"):
        check_writable(tmp_path / "result.json")
    assert sum(map(len, tries)) == 1


def test_the_worker_waits_for_input_only_when_no_import_can_be_hung_by_it(monkeypatch):
    steps = []

    class Input:
        def readline(self):
            steps.append(("read", threading.current_thread()))
            return b""

    monkeypatch.setattr(sys, "stdin", type("Stream", (), {"buffer": Input()}))
    monkeypatch.setattr("hedgeroute.search.warmup.warm_up", lambda parts: steps.append("imports"))
    monkeypatch.setattr(worker, "end_with_parent", lambda: None)
    monkeypatch.setattr(worker.signal, "signal", lambda *_: None)
    monkeypatch.setattr(os, "_exit", steps.append)
    worker.main()
    assert steps == ["imports", ("read", threading.current_thread()), 0]


@pytest.mark.parametrize("to_idle", [False, True])
def test_background_work_gives_way_on_every_system(to_idle):
    script = f"""
import psutil
from hedgeroute.util.cores import lower_priority
lower_priority({to_idle})
print(int(psutil.Process().nice()))
"""
    priority = int(subprocess.check_output([sys.executable, "-c", script]))
    if sys.platform == "win32":
        assert priority == (psutil.IDLE_PRIORITY_CLASS if to_idle else psutil.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        assert priority >= min(19, os.nice(0) + (19 if to_idle else 2))


def test_a_worker_whose_input_stays_open_still_ends_with_its_parent():
    with subprocess.Popen([sys.executable, "-c", ""]) as parent:
        environment = os.environ | {"HEDGEROUTE_PARENT": str(parent.pid)}
    command = [sys.executable, "-m", "hedgeroute.projects.worker"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment) as orphan:
        assert orphan.wait(60) == 0
