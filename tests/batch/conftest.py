"""A few small models, and ways to run a batch on them."""

import json
import os
import threading

import pytest

from fepost.batch import worker
from fepost.cli import main
from tests.plates import write_plate

# Python runs a sitecustomize module at start-up, so this sets a trap in every process that a test starts.
_TRAP = """
import json, os, signal, sys

TRAP = os.path.join(os.path.dirname(__file__), "trap.json")

def spring(event, arguments):
    if event in ("open", "os.rename") and "runs" in str(arguments[:2]) and os.path.exists(TRAP):
        with open(TRAP) as file:
            trap = json.load(file)
        if event == trap["event"] and all(part in str(arguments[:2]) for part in trap["parts"]):
            os.remove(TRAP)
            if trap["victim"] == "parent" and os.getppid() != trap["test"]:
                os.kill(os.getppid(), trap["signal"])
                signal.pause()
            os.kill(os.getpid(), signal.SIGKILL)

if "fepost.batch.worker" in " ".join(sys.orig_argv):
    sys.addaudithook(spring)
"""


class Fleet:
    """models/low.vtu and models/high.vtu in the working directory, whose holes pass and fail."""

    def __init__(self, folder):
        self.out = folder / "out"
        (folder / "models").mkdir()
        write_plate(folder / "models" / "low.vtu", (50.0,), edges=16)
        write_plate(folder / "models" / "high.vtu", (150.0, 20.0), edges=16)

    def run(self, *arguments, common=("--yield-stress", "355", "--no-report")):
        return main(["batch", *arguments, *common, "--out", "out"])

    @property
    def summary(self):
        return json.loads((self.out / "batch.json").read_text())

    @property
    def statuses(self):
        return {row["run"]: row["status"] for row in self.summary["runs"]}

    def files(self, run):
        """What a reader finds in a run's folder."""
        return {path.name: path.read_bytes() for path in (self.out / "runs" / run).glob("[!.]*") if path.exists()}

    @property
    def leftovers(self):
        return [path for path in self.out.rglob("*") if path.name.startswith(".") or path.is_symlink()]


@pytest.fixture
def fleet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Fleet(tmp_path)


@pytest.fixture
def in_process(monkeypatch):
    """Runs are done in the test's own process, one at a time, which saves the start of a worker."""
    turn = threading.Lock()

    def do(self, run, folder):
        with turn:
            return worker.attempt(run, folder)

    monkeypatch.setattr(worker.Worker, "do", do)


@pytest.fixture(scope="module")
def trap(tmp_path_factory):
    """Sets a trap that kills a worker, or the process that started it, once it touches a path with these parts."""
    if os.name == "nt":
        pytest.skip("needs signals")
    folder = tmp_path_factory.mktemp("trap")
    (folder / "sitecustomize.py").write_text(_TRAP)

    def set_trap(event, *parts, victim="self", signal=9):
        settings = {"event": event, "parts": parts, "victim": victim, "signal": signal, "test": os.getpid()}
        (folder / "trap.json").write_text(json.dumps(settings))
        return folder / "trap.json"

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        yield set_trap
