"""Which model is in use after each step. A scripted process stands in for the learning."""

from multiprocessing import Pipe
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest
from support.waiting import wait_until

from recognizer.decision.settings import DEFAULTS
from recognizer.errors import RecognizerError
from recognizer.web import child
from recognizer.web.adapting import MAX_KEPT_MODELS, Adapter
from recognizer.web.bridge import Setup
from recognizer.web.takes import Takes


@pytest.fixture
def rig(tmp_path, monkeypatch):
    def call(name, model="en", part=None):
        rig.setup = Setup(DEFAULTS, str(model), "en", None, {"model"} if part is None else set())

    def start(module):
        ours, rig.channel = Pipe()
        return Mock(kill=rig.channel.close), ours

    def adapt(right=3, wrong=0, stop_is_worse=False):
        rig.adapter.start()
        output = rig.channel.recv()[-1]
        output.touch()
        counts = {"before": {"right": 2, "wrong": 0}, "after": {"right": right, "wrong": wrong}}
        rig.channel.send({"comparison": counts | {"stop_is_worse": stop_is_worse}})
        wait_until(lambda: not rig.adapter.progress)
        return str(output)

    rig = SimpleNamespace(call=call, adapt=adapt)
    call("revert", part="model")
    monkeypatch.setattr(child, "start", start)
    takes = Takes(tmp_path / "takes")
    takes.save("go", np.zeros(1600, np.float32))
    rig.adapter = Adapter(rig, takes, tmp_path)
    return rig


@pytest.mark.parametrize("result", [{"right": 1}, {"wrong": 1}, {"stop_is_worse": True}])
def test_a_model_that_does_worse_waits_for_the_user(rig, result):
    output = rig.adapt(**result)
    assert rig.setup.model == "en"
    assert rig.adapter.summary()["is_waiting"]
    rig.adapter.accept()
    assert rig.setup.model == output


def test_undo_goes_back_through_the_kept_models_to_the_users_own(rig, tmp_path):
    outputs = [rig.adapt() for _ in range(MAX_KEPT_MODELS + 2)]
    rig.adapt(right=0)
    rig.adapt(right=0)
    assert len(list(tmp_path.glob("*.bin"))) <= MAX_KEPT_MODELS + 1
    for expected in outputs[::-1][: MAX_KEPT_MODELS - 1]:
        assert rig.setup.model == expected
        assert Path(expected).exists()
        rig.adapter.undo()
    assert rig.setup.model == "en"
    assert not rig.adapter.summary()["can_undo"]


@pytest.mark.parametrize("is_cancelled", [True, False])
def test_a_process_that_ends_early_changes_nothing(rig, is_cancelled):
    rig.adapter.start()
    with pytest.raises(RecognizerError, match="it is adapting"):
        rig.adapter.start()
    rig.adapter.cancel() if is_cancelled else rig.channel.close()
    wait_until(lambda: not rig.adapter.progress)
    assert ("error" in rig.adapter.summary()) != is_cancelled
    assert rig.setup.model == "en"
