"""From files, patterns, folders and manifests to runs."""

from pathlib import Path

import pytest

from fepost.batch.plan import plan
from fepost.errors import FepostError


@pytest.fixture
def make(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def files(names, text=""):
        for name in names.split():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text, encoding="utf-8")

    return files


def runs(*sources, **keywords):
    planned, _ = plan(sources, {}, **keywords)
    return {run.name: " ".join(file.relative_to(Path.cwd()).as_posix() for file in run.files) for run in planned}


def test_patterns_folders_and_files_give_the_same_runs(make):
    make("m/a.vtu m/deep/a.vtu m/notes.md m/traffic.csv m/.hidden/b.vtu")
    expected = {"a": "m/a.vtu", "deep-a": "m/deep/a.vtu"}
    assert runs("m") == runs("m/**/*.vtu") == runs("m/a.vtu", "m/deep/../a.vtu", "m/deep") == expected


@pytest.mark.parametrize("source", ["j", "j/*", "j/*.inp", "j/*.rpt"])
def test_a_deck_and_its_results_find_each_other_and_count_once(make, source):
    make("j/a.inp j/a.rpt j/a.dat j/a.odb j/a.sta j/a2.inp j/a2_dead.rpt j/a2_truck.rpt j/a2.dat j/a2.odb")
    expected = {"a": "j/a.inp j/a.rpt", "a2_dead": "j/a2.inp j/a2_dead.rpt", "a2_truck": "j/a2.inp j/a2_truck.rpt"}
    assert runs(source) == expected


def test_each_kind_of_result_gets_what_it_needs(make):
    make("a/job.inp a/job.frd a/job.dat b/job.inp b/job.odb b/job.dat c/job.odb c/job.fepost d/job.inp d/stress.rpt")
    make("e/job.inp f/m.xdmf f/m.h5 f/m.vtu")
    assert list(runs("?/*").values()) == [
        "a/job.inp a/job.frd", "b/job.odb", "c/job.fepost", "d/job.inp d/stress.rpt", "e/job.inp", "f/m.vtu", "f/m.xdmf"
    ]  # fmt: skip


def test_includes_and_pieces_are_no_runs(make):
    make("j/job.inp", "*Include, INPUT=parts\\mesh.inp\n** *Include, input=old.inp\n*Temperature, file=heat.odb\n")
    make("j/all.pvd", '<VTKFile><DataSet timestep="0" file="step 1.vtu"/><DataSet file="all/2.vtu"/>')
    make("j/loop.inp", "*Include, input=loop.inp")
    make("j/job.rpt j/parts/mesh.inp j/old.inp j/heat.odb j/all/2.vtu")
    Path("j/step 1.vtu").touch()
    assert set(runs("j")) == {"job", "all", "old", "heat", "loop"}


def test_per_folder_takes_a_folders_results_as_load_cases(make):
    make("g/dead.vtu g/truck.vtu j/job.inp j/dead.rpt j/truck.rpt")
    assert runs(".", per_folder=True) == {"g": "g/dead.vtu g/truck.vtu", "j": "j/job.inp j/dead.rpt j/truck.rpt"}


def test_load_cases_come_in_counting_order(make):
    make("g/step10.vtu g/step2.vtu")
    make("m.toml", '[[run]]\nfiles = "g/*"')
    assert runs("g", per_folder=True) == runs("m.toml") == {"g": "g/step2.vtu g/step10.vtu"}


def test_what_matches_nothing_is_a_run_with_a_problem(make):
    make("a.vtu unsolved/notes.txt")
    planned, _ = plan(["a.vtu", "*.frd", "unsolved"], {})
    assert [bool(run.problem) for run in planned] == [True, False, True]
    assert "*.frd: No file" in planned[0].problem and "unsolved: Is a folder" in planned[2].problem


def test_names_are_distinct_folders_on_every_system(make):
    make("m.toml", "".join(f'[[run]]\nfiles = "{name}.vtu"\n' for name in ("a", "A", "con", "Träger", "x" * 200)))
    make("n.toml", '[[run]]\nname = "../../up"\nfiles = "b.vtu"\n[[run]]\nname = "a-2"\nfiles = "b.vtu"')
    assert list(runs("m.toml", "n.toml")) == ["a", "A-3", "_con", "Träger", "x" * 60, "_.._up", "a-2"]


MANIFEST = """
schema = 1
yield-stress = 355
out = "results"

[[run]]
name = "girder"
files = ["spans/*.vtu"]

[[run]]
name = "in metres"
files = 'spans\\a.vtu'
units = "m-Pa"
thickness = 0.01

[[run]]
files = ["spans/b.vtu"]
job = "life"
config = "old.toml"
history = "traffic.csv"
"""


def test_a_manifest_gives_each_run_its_files_job_and_settings(make):
    make("p/m.toml", MANIFEST)
    make("p/old.toml", "yield_stress = 235")
    make("p/spans/a.vtu p/spans/b.vtu")
    (girder, metres, life), out = plan(["p/m.toml"], {})
    here = Path.cwd() / "p"
    assert out == here / "results" and girder.files == (here / "spans/a.vtu", here / "spans/b.vtu")
    assert (metres.name, metres.files) == ("in_metres", (here / "spans/a.vtu",))
    assert (metres.settings.yield_stress, metres.settings.thickness, metres.settings.units.name) == (355, 10, "m-Pa")
    assert (girder.job, life.job, life.settings.history) == ("screen", "life", here / "traffic.csv")
    planned, out = plan(["p/m.toml"], {"yield_stress": "460", "out": "there"})
    assert [run.settings.yield_stress for run in planned] == [460, 460, 235] and out == Path("there")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_manifest_as_windows_saves_it(make, encoding):
    Path("m.toml").write_bytes('[[Run]]\r\nName = "Brücke"\r\nFiles = "a.vtu"\r\n'.encode(encoding))
    assert runs("m.toml") == {"Brücke": "a.vtu"}


def test_a_bad_setting_fails_only_its_own_run(make):
    make("m.toml", '[[run]]\nfiles = "a.vtu"\nyeild_stress = 355\n[[run]]\nfiles = "a.vtu"')
    make("a.vtu")
    (bad, good), _ = plan(["m.toml"], {})
    assert "m.toml, run 1" in bad.problem and "Did you mean yield_stress?" in bad.problem and not good.problem


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('schema = 2\n[[run]]\nfiles = "a"', "m.toml: Has schema 2"),
        ("yield_stress = 355", "m.toml: Lists no runs"),
        ('[run]\nfiles = "a"', "m.toml: Lists no runs"),
        ('[[run]]\nname = "a"', "m.toml: Run 1 names no files"),
        ("[[run]]\nfiles = [1]", "m.toml: Run 1 names no files"),
        ('[[run]]\nfiles = "a\\u0000"', "m.toml: Run 1 names no files"),
        ('[[run]]\nfiles = "a"\nout = "b"', "m.toml: Run 1 sets out"),
        ('[[run]]\nfiles = "a"\njob = "crack"', "m.toml: job is 'crack'"),
        ('self = 1\n[[run]]\nfiles = "a"', "m.toml: Unknown setting 'self'"),
        ('config = 1\n[[run]]\nfiles = "a"', "m.toml: config is 1"),
        ('[[run]]\nname = "a"\nfiles = "a"\n[[run]]\nname = "A"\nfiles = "b"', "Two runs have the name 'A'"),
    ],
)
def test_a_bad_manifest_is_refused(make, text, message):
    make("m.toml", text)
    with pytest.raises(FepostError, match=message):
        plan(["m.toml"], {})
