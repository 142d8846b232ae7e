"""The result folder holds one run's files, and the user's own are safe in it."""

import os
import re
import signal
from dataclasses import replace
from pathlib import Path

import pytest

from fepost.errors import FepostError
from fepost.writers import check_folder, maps, write
from tests.plates import plate_model

FILES = {"holes.json", "holes.csv", "utilisation.vtu", "edges.vtp", "markers.vtp", "edge_stress.h5", "view.py"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_run_without_a_report_removes_the_last_runs_and_nothing_else(screened, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert set(contents(write(screened(report=True), tmp_path))) == FILES | {"report.html", "notes.txt"}
    assert set(contents(write(screened(), tmp_path))) == FILES | {"notes.txt"}
    (tmp_path / "report.html").write_text("<p>My own report</p>")
    assert contents(write(screened(), tmp_path))["report.html"] == b"<p>My own report</p>"


@pytest.mark.parametrize("name", ["view.py", "report.html", "holes.csv", "holes.json"])
def test_a_users_file_with_a_results_name_is_not_overwritten(screened, tmp_path, name):
    (tmp_path / name).write_text("import fepost")
    with pytest.raises(FepostError, match=re.escape(name) + ": Is not part of a fepost result"):
        write(screened(report=True), tmp_path)
    assert contents(tmp_path) == {name: b"import fepost"}


def test_a_damaged_result_is_replaced(screened, tmp_path):
    whole = contents(write(screened(), tmp_path))
    (tmp_path / "holes.json").write_text("")
    (tmp_path / "edges.vtp").unlink()
    assert contents(write(screened(), tmp_path))["holes.json"] == whole["holes.json"]


def test_an_earlier_result_that_is_now_an_input_is_not_overwritten(screened, tmp_path):
    before = contents(write(screened(), tmp_path))
    source = tmp_path / "utilisation.vtu"
    with pytest.raises(FepostError, match="Is an input"):
        check_folder(tmp_path, [source])
    with pytest.raises(FepostError, match="Is an input"):
        write(screened(replace(plate_model(), files=(source,))), tmp_path)
    assert contents(tmp_path) == before


def test_the_working_directory_stays_the_same_folder(screened, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        write(screened(), ".")
    assert set(os.listdir()) == FILES and Path().samefile(tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links")
def test_a_linked_folder_stays_a_link(screened, tmp_path):
    (tmp_path / "real").mkdir()
    (tmp_path / "link").symlink_to("real")
    for _ in range(2):
        write(screened(), tmp_path / "link")
    assert (tmp_path / "link").is_symlink() and set(contents(tmp_path / "real")) == FILES


def test_the_early_check_leaves_nothing_and_refuses_what_is_no_folder(tmp_path):
    check_folder(tmp_path / "new" / "deep")
    assert not list(tmp_path.iterdir())
    (tmp_path / "file").touch()
    for folder in (tmp_path / "file", tmp_path / "file" / "out"):
        with pytest.raises(FepostError, match="file: Is not a folder"):
            check_folder(folder)


@pytest.mark.skipif(os.name == "nt" or os.geteuid() == 0, reason="rights do not bind this user")
def test_the_early_check_refuses_a_folder_without_the_right_to_write(tmp_path):
    tmp_path.chmod(0o555)
    with pytest.raises(FepostError, match="Cannot be written"):
        check_folder(tmp_path / "out")


def test_an_interrupt_keeps_the_earlier_results(screened, tmp_path, monkeypatch):
    before = contents(write(screened(), tmp_path))
    monkeypatch.setattr(maps, "write_markers", lambda *_: signal.default_int_handler(signal.SIGINT, None))
    with pytest.raises(KeyboardInterrupt):
        write(screened(plate_model()), tmp_path)
    assert contents(tmp_path) == before


@pytest.fixture
def size_limit():
    """Makes writes past a size fail in the system itself, as on a full disk."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)

    def limited(size, action):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
        try:
            action()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    return limited


def test_a_full_disk_keeps_the_earlier_results(screened, tmp_path, size_limit):
    result = screened(plate_model())
    sizes = sorted(len(data) for data in contents(write(result, tmp_path / "trial")).values())
    before = contents(write(screened(), tmp_path / "out"))
    for size in (0, *(size - 1 for size in sizes)):
        with pytest.raises(FepostError, match=r"Cannot be written.*Free some space"):
            size_limit(size, lambda: write(result, tmp_path / "out"))
        assert contents(tmp_path / "out") == before


def test_vtk_does_not_fail_in_silence(screened, tmp_path, size_limit):
    result, path = screened(), tmp_path / "m.vtu"
    maps.write_mesh(result, path)
    whole = path.stat().st_size
    for size in (0, 100, whole // 2, whole - 5, whole - 1):
        with pytest.raises(OSError):
            size_limit(size, lambda: maps.write_mesh(result, path))
