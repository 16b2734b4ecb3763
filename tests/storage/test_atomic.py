import os
import signal
import stat
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

from recognizer.storage.atomic import write_atomically

OWNER, SERVICE, STRANGER, GROUP = 60001, 60002, 60003, 60010


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture(autouse=True)
def usual_umask():
    earlier = os.umask(0o022)
    yield
    os.umask(earlier)


@pytest.fixture
def state_folder():
    if os.geteuid():
        pytest.skip("needs root, to act as other users")
    with tempfile.TemporaryDirectory() as name:
        os.chown(name, SERVICE, GROUP)
        Path(name).chmod(0o2770)
        yield Path(name)


@contextmanager
def acting_as(user, *groups):
    earlier = os.getgroups()
    os.setgroups(groups), os.setegid(user), os.seteuid(user)
    try:
        yield
    finally:
        os.seteuid(0), os.setegid(0), os.setgroups(earlier)


@pytest.mark.parametrize(
    ("folder_mode", "inner_mode"),
    [(0o755, 0o700), (0o775, 0o700), (0o1777, 0o700), (0o750, 0o750), (0o2775, 0o2770)],
    ids=oct,
)
def test_a_private_file_is_shared_only_as_its_folder_is(tmp_path, folder_mode, inner_mode):
    tmp_path.chmod(folder_mode)
    write_atomically(tmp_path / "go/take.wav", b"1", private=True)
    write_atomically(tmp_path / "report.html", b"1")
    assert (mode(tmp_path / "go"), mode(tmp_path / "go/take.wav")) == (
        inner_mode,
        inner_mode & 0o660,
    )
    assert mode(tmp_path / "report.html") == 0o644


@pytest.mark.parametrize("private", [False, True])
@pytest.mark.parametrize("chosen", [0o600, 0o664], ids=oct)
def test_a_replaced_file_keeps_its_mode(tmp_path, private, chosen):
    path = tmp_path / "me.profile"
    path.touch()
    path.chmod(chosen)
    write_atomically(path, b"new", private=private)
    assert (path.read_bytes(), mode(path)) == (b"new", chosen)


def test_the_service_and_its_owner_work_with_each_others_files(state_folder):
    for writer, other in ((SERVICE, OWNER), (OWNER, SERVICE), (0, OWNER)):
        clip = state_folder / f"{writer}/go/clip.wav"
        with acting_as(writer, GROUP):
            write_atomically(clip, b"1", private=True)
        with acting_as(other, GROUP):
            write_atomically(clip, clip.read_bytes() + b"2", private=True)
            clip = clip.rename(clip.parents[1] / "moved.wav")
        with acting_as(writer, GROUP):
            assert clip.read_bytes() == b"12"
        with acting_as(STRANGER), pytest.raises(PermissionError):
            clip.read_bytes()


def test_what_root_writes_belongs_to_the_owner_of_the_folder_or_the_old_file(state_folder):
    state_folder.chmod(0o700)
    path = state_folder / "me.profile"
    write_atomically(path, b"1", private=True)
    assert path.stat().st_uid == SERVICE
    os.chown(path, OWNER, OWNER)
    write_atomically(path, b"2")
    assert (path.stat().st_uid, path.stat().st_gid) == (OWNER, OWNER)


def test_the_next_write_removes_what_a_killed_one_left(tmp_path):
    program = """import os, pathlib, sys
from recognizer.storage.atomic import write_atomically
os.fsync = lambda _: os.kill(os.getpid(), 9)
write_atomically(pathlib.Path(sys.argv[1]), b"lost")"""
    (tmp_path / ".download.part").touch()
    killed = subprocess.run([sys.executable, "-c", program, tmp_path / "first"])
    assert (killed.returncode, len(list(tmp_path.iterdir()))) == (-signal.SIGKILL, 2)
    write_atomically(tmp_path / "second", b"1")
    assert {path.name for path in tmp_path.iterdir()} == {".download.part", "second"}


def test_writers_at_the_same_time_leave_each_others_drafts_alone(tmp_path):
    contents = [bytes([number]) * 1000 for number in range(60)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda content: write_atomically(tmp_path / "file", content), contents))
    assert [path.read_bytes() in contents for path in tmp_path.iterdir()] == [True]
