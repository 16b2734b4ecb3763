"""Each way of installing gives a program that works without the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
PIP_INSTALL = ("pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--target")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def run_module(*arguments, **options):
    return run(sys.executable, "-m", *arguments, **options)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of the files that git would keep."""
    folder = tmp_path_factory.mktemp("packaging") / "source"
    ignored = ("__pycache__", "*.so", "*.egg-info", "build", "dist", ".*")
    shutil.copytree(CHECKOUT, folder, ignore=shutil.ignore_patterns(*ignored))
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-C", folder)
    run(*git, "init")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message", "Source")
    return folder


@pytest.fixture(scope="module")
def distributions(source):
    """The sdist, and the wheel that `build` makes from it."""
    run_module("build", "--no-isolation", "--skip-dependency-check", cwd=source)
    return source / "dist"


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, source, tmp_path_factory):
    if request.param == "wheel":
        (what,) = request.getfixturevalue("distributions").glob("*-abi3-*.whl")
    else:
        what = f"git+{source.as_uri()}"
    folder = tmp_path_factory.mktemp("installed")
    run_module(*PIP_INSTALL, folder, what)
    return folder


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix() for path in paths if path.suffix != ".pyc"}


def test_demo_runs_without_the_checkout(installed, tmp_path):
    # -S leaves out the .pth files through which an editable install would be found.
    path = os.pathsep.join([str(installed), *map(sysconfig.get_path, ("purelib", "platlib"))])
    program = (sys.executable, "-S", installed / "bin" / "recognizer")
    output = run(*program, "demo", cwd=tmp_path, env={**os.environ, "PYTHONPATH": path})
    assert "stop" in output


def test_package_holds_its_code_data_and_models_and_no_more(installed, source):
    models = {f"models/{name}" for name in files_in(source / "models") if not name.endswith(".py")}
    expected = files_in(source / "recognizer") | models | {"_native.abi3.so"}
    assert {"py.typed", "models/en/model.bin", "training/recipes/paper.yaml"} <= expected
    assert files_in(installed / "recognizer") == expected
    assert {name for name in expected if name.startswith("web/static/")}


def test_every_licence_and_credit_is_in_the_metadata(installed, source):
    (folder,) = installed.glob("robot_recognizer-*.dist-info/licenses")
    names = (f"models/{name}" for name in files_in(source / "models"))
    notices = {name for name in names if "LICEN" in name or "CREDITS" in name}
    assert "models/lexicon/CMUDICT-LICENSE.txt" in notices
    assert {"LICENSE", *notices} <= files_in(folder)


def test_sdist_holds_the_whole_project(distributions, source):
    with tarfile.open(next(distributions.glob("*.tar.gz"))) as archive:
        packed = {name.partition("/")[2] for name in archive.getnames()}
    assert set(run("git", "-C", source, "ls-files").splitlines()) - packed == set()
