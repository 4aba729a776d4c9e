import json
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient

from paretogof_lite import ParetoWarning
from paretogof_lite.course.assignments import file_name, file_names
from paretogof_lite.course.handouts import write_handouts
from paretogof_lite.publishing import notebooks

OLD = Path(__file__).parents[1] / "reference/format_1/course"  # Release 1.0.0, with --seed 5.
SECOND = Path(__file__).parents[1] / "reference/780e0cc/course"  # Also with --seed 5.
THIRD = Path(__file__).parents[1] / "reference/af059c0/course"  # The same seed again.
NAMES = ["Åsa O'Neil", "../../up", '=1+1"; raise SystemExit #', "a/b", "a b", "{x}\\"]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    (folder / "names.txt").write_text("\r\n".join(NAMES), encoding="utf-8-sig")
    write_handouts(folder / "course", folder / "names.txt", seed=5)
    return folder


@pytest.fixture
def course(made, tmp_path):
    return shutil.copytree(made, tmp_path, dirs_exist_ok=True) / "course"


def test_students_get_no_solutions_and_no_dead_links(course):
    paths = sorted(course.glob("student/*.ipynb"))
    assert [path.stem for path in paths] == [n for n in notebooks.sources() if n[0].isdigit()]
    for path in paths:
        nbformat.validate(nbformat.read(path, 4))
        text = "\n".join(cell["source"] for cell in notebooks.read(path)["cells"])
        instructors = notebooks.read(course / "instructor" / path.name)["cells"]
        solutions = [c["source"] for c in instructors if c["metadata"].get("tags") == ["solution"]]
        assert solutions and not any(solution in text for solution in solutions)
        assert text.count("# Your code") == text.count("**Exercise ")
        assert not re.search(r"```\{|:::|\{\w+\}`", text)
        assert all(
            (path.parent / target).exists()
            for target in re.findall(r"\]\((\w+\.\w+|\..*?)\)", text)
        )


@pytest.mark.slow
def test_a_handout_runs_in_its_own_folder(course):
    notebook = nbformat.read(course / "student/01_characterization.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": str(course)}}).execute()
    assert "No answer yet" in nbformat.writes(notebook)


def test_each_student_has_their_own_data_and_the_key_fits_it(course):
    key = pd.read_csv(course / "instructor/key.csv")
    assert sorted(key["file"]) == sorted(path.name for path in (course / "assignments").iterdir())
    assert key["shape"].is_unique and not key["student"].str.startswith("=").any()
    for name, row in zip(NAMES, key.itertuples(), strict=True):
        cells, found = notebooks.read(course / "assignments" / row.file)["cells"], {}
        exec("\n".join(cell["source"] for cell in cells if cell["cell_type"] == "code"), found)
        tail = found["x"][found["x"] > row.threshold]
        assert (found["student"], len(tail)) == (name, row.n)
        assert row.shape == pytest.approx(1 / np.log(tail / row.threshold).mean(), abs=1e-4)


def test_edits_survive_and_latecomers_join(course):
    before = pd.read_csv(course / "instructor/key.csv")
    edited = ["student/06_level.ipynb", f"assignments/{before['file'][0]}"]
    for name in edited:
        (course / name).write_text("my work")
    (course / "late.txt").write_text("Late Comer")
    assert write_handouts(course, course / "late.txt")[1] == edited
    assert {(course / name).read_text() for name in edited} == {"my work"}
    pd.testing.assert_frame_equal(pd.read_csv(course / "instructor/key.csv")[:-1], before)
    with pytest.raises(ValueError, match="another seed"):
        write_handouts(course, course / "late.txt", seed=6)


def test_a_repeated_name_is_refused_before_anything_is_written(tmp_path):
    (tmp_path / "names.txt").write_text("Kim\n Kim \n")
    with pytest.raises(ValueError, match="twice"):
        write_handouts(tmp_path / "course", tmp_path / "names.txt")
    assert not (tmp_path / "course").exists()


def test_the_seed_is_remembered_and_never_guessed(course, tmp_path):
    write_handouts(tmp_path / "other", seed=5)
    write_handouts(tmp_path / "other", tmp_path / "names.txt")
    key = "instructor/key.csv"
    assert (tmp_path / "other" / key).read_bytes() == (course / key).read_bytes()
    (course / "instructor").rename(tmp_path / "hidden")
    with pytest.raises(ValueError, match="no record of their seed"):
        write_handouts(course, tmp_path / "names.txt")


@pytest.mark.filterwarnings("ignore:This folder")
def test_a_folder_of_format_1_keeps_its_data_and_its_key(tmp_path):
    shutil.copytree(OLD / "instructor", tmp_path / "instructor")
    (tmp_path / "late.txt").write_text("Late Comer")
    assert write_handouts(tmp_path, tmp_path / "late.txt")[1] == []
    old = pd.read_csv(OLD / "instructor/key.csv").drop(columns="format_version")
    new = pd.read_csv(tmp_path / "instructor/key.csv")
    pd.testing.assert_frame_equal(new[old.columns][:-1], old, check_exact=True)
    for file in old["file"]:
        was = notebooks.read(OLD / "assignments" / f"{file[-12:-6]}.json")
        now = notebooks.read(tmp_path / "assignments" / file)
        assert notebooks.parameters_of(was).items() < notebooks.parameters_of(now).items()


def test_a_folder_with_a_key_of_format_2_keeps_its_law_in_task_5(tmp_path):
    shutil.copytree(SECOND / "instructor", tmp_path / "instructor")
    (tmp_path / "instructor/rubric.md").write_text("my rubric")
    (tmp_path / "late.txt").write_text("Late Comer")
    assert write_handouts(tmp_path)[1] == ["instructor/rubric.md"]
    with pytest.warns(ParetoWarning, match="same law in task 5"):
        assert write_handouts(tmp_path, tmp_path / "late.txt")[1] == ["instructor/rubric.md"]
    old = pd.read_csv(SECOND / "instructor/key.csv").drop(columns="format_version")
    new = pd.read_csv(tmp_path / "instructor/key.csv")
    pd.testing.assert_frame_equal(new[old.columns][:-1], old, check_exact=True)
    assert set(new["lognormal_z"]) == {0.5}
    assert json.loads((tmp_path / "instructor/handouts.json").read_text())["format_version"] == 2


def test_a_folder_with_a_key_of_format_3_keeps_its_key_to_the_byte(tmp_path):
    shutil.copytree(THIRD / "instructor", tmp_path / "instructor")
    (tmp_path / "late.txt").write_text("Late Comer")
    assert write_handouts(tmp_path, tmp_path / "late.txt")[1] == []
    key = "instructor/key.csv"
    assert (tmp_path / key).read_bytes().startswith((THIRD / key).read_bytes())


def test_no_two_students_share_a_file_name():
    # Only fifty letters and six digits of the hash go into a name, so a search finds a pair.
    seen = {}
    for number in range(10**5):
        name = f"{'a' * 50} {number}"
        if (other := seen.setdefault(file_name(name), name)) != name:
            break
    files = file_names([other, name, "Kim"])
    assert name != other and files[0] == file_name(name) != files[1]
    assert files[2] == file_name("Kim")


def test_the_default_seed_brings_a_warning_on_every_run(tmp_path, run):
    (tmp_path / "names.txt").write_text("Kim")
    for folder, seed, warned in [("a", [], 1), ("a", [], 1), ("b", ["--seed", 7], 0), ("b", [], 0)]:
        status, _, error = run(
            "handouts", tmp_path / folder, "--students", tmp_path / "names.txt", *seed
        )
        assert (status, error.count("anyone can make their key")) == (0, warned)


def test_namesakes_get_their_own_data_and_ids_stay_text(tmp_path):
    (tmp_path / "list.csv").write_text("ID,Name\n007,Kim\n008,Kim\n")
    write_handouts(tmp_path, tmp_path / "list.csv", seed=5)
    assert (tmp_path / "instructor/key.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    key = pd.read_csv(tmp_path / "instructor/key.csv")
    assert key[["student", "id"]].to_numpy().tolist() == [
        ["Kim (007)", "'007"],
        ["Kim (008)", "'008"],
    ]
    assert key["checksum"].is_unique


def test_the_students_folder_is_the_same_for_every_class(course, tmp_path):
    write_handouts(tmp_path / "other")
    for path in (course / "student").iterdir():
        assert path.read_bytes() == (tmp_path / "other/student" / path.name).read_bytes()


@pytest.mark.slow
def test_the_students_wheel_works_alone_and_holds_no_solution(course, tmp_path):
    (wheel,) = course.glob("student/*.whl")
    for name in ("README.md", "start.py"):
        assert wheel.name in (course / "student" / name).read_text(encoding="utf-8")
    with zipfile.ZipFile(wheel) as archive:
        withheld = r"\.ipynb|solution|rubric|scheme|assignments|handouts|delhi_air"
        assert not [name for name in archive.namelist() if re.search(withheld, name)]
        given = {name.removeprefix("paretogof_lite/") for name in archive.namelist()}
        assert not [name for name in given if name.startswith("course/")]
        assert {"__init__.pyi", "study/former_fingerprints.json"} <= given
        archive.extractall(tmp_path / "site")
    code = """
import json, paretogof_lite as pg
from importlib.metadata import distribution
from paretogof_lite.cli import main
from paretogof_lite.notebook import hand_in
from paretogof_lite.presentation.answers import hand_in as as_before
assert as_before is hand_in and all(hasattr(pg, name) for name in pg.__all__)
pg.simulate(pg.Design(["lognormal:1"], [20], tests=["combined"], replications=10), workers=1)
assert len(pg.load_results("level_study")) and main(["handouts", "mine"]) == 1
needs = distribution("paretogof-lite").requires
print(json.dumps([pg.__file__, len(pg.load_danish()), needs]))
"""
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path / "site")
    file, losses, needs = json.loads(printed)
    assert Path(file).is_relative_to(tmp_path.resolve()) and losses == 2167
    assert "jupyterlab>=4; extra == 'lab'" in needs
