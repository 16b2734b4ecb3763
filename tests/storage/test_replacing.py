import os
from pathlib import Path

import pytest

from recognizer.cli import main
from recognizer.errors import RecognizerError
from recognizer.model import Model
from recognizer.model_file import SHIPPED
from recognizer.speaker.profile import Profile
from recognizer.storage.replacing import check_container_output

PROFILE = Path(__file__).parents[1] / "fixtures" / "format1" / "owner.profile"
CONTENTS = {
    "model": (SHIPPED / "en/model.bin").read_bytes(),
    "profile": PROFILE.read_bytes(),
    "base": (SHIPPED / "base/base.bin").read_bytes(),
    "grammar": b"#JSGF V1.0;\ngrammar keep;\npublic <a> = go;\n",
    "one byte": b"R",
}
WRITERS = [(["train"], "model"), (["adapt", "en"], "model"), (["enroll"], "profile")]


@pytest.mark.parametrize("there", CONTENTS)
@pytest.mark.parametrize(("command", "writes"), WRITERS)
def test_only_the_same_kind_gets_as_far_as_the_data(tmp_path, capsys, command, writes, there):
    output = tmp_path / "precious"
    output.write_bytes(CONTENTS[there])
    assert main([*command, str(tmp_path / "no data"), "-o", str(output)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert ("no such folder" if there == writes else f"{output}: already exists and is not") in line
    assert output.read_bytes() == CONTENTS[there]


@pytest.mark.parametrize("size", [0, 5000])
def test_an_empty_file_or_a_truncated_model_may_be_replaced(tmp_path, capsys, size):
    (tmp_path / "out").write_bytes(CONTENTS["model"][:size])
    main(["train", str(tmp_path / "no data"), "-o", str(tmp_path / "out")])
    assert "no such folder" in capsys.readouterr().err


def test_a_link_is_judged_by_its_target_and_a_pipe_is_never_opened(tmp_path):
    (tmp_path / "link").symlink_to(PROFILE)
    os.mkfifo(tmp_path / "pipe")
    check_container_output(tmp_path / "link", Profile, "speaker profile")
    for name in ("link", "pipe"):
        with pytest.raises(RecognizerError, match="is not a model"):
            check_container_output(tmp_path / name, Model, "model")
