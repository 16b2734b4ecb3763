import pytest

from recognizer.errors import RecognizerError
from recognizer.outputs.program_entries import check_entries

DRIVE = ["forward", "left", "stop"]


@pytest.mark.parametrize(
    ("entries", "names", "stops", "message"),
    [
        (["forward", "stpo"], DRIVE, ["stop"], "'stpo' is not a command; did you mean 'stop'"),
        (["stop", "on_def"], DRIVE, ["stop"], "did you mean 'on_deaf'"),
        (["forward", "on_deaf"], DRIVE, ["stop"], "no entry for 'stop'"),
        (["avance", "stop"], None, ["arrête"], "no entry for 'arrête'"),
        (["turn left"], ["turn left"], [], "'turn left' moves the robot"),
    ],
)
def test_a_map_that_cannot_work_is_refused(entries, names, stops, message):
    with pytest.raises(RecognizerError, match=message):
        check_entries(entries, names, stops)


def test_maps_that_are_safe_pass():
    check_entries(None, DRIVE, ["stop"])
    check_entries(["Forward", "STOP", "on_deaf"], DRIVE, ["stop", "halt"])
    check_entries(["on_wake", "on_sleep"], DRIVE, ["stop"])
    check_entries(["anything", "stop"], None, ["stop"])
    check_entries(["lights on"], ["lights on", "lights off"], [])
    check_entries(["left"], DRIVE, [], needs_stop=False)
