import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "scripts" / "test-native"


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
def test_c_tests_pass_under_the_sanitizers():
    done = subprocess.run([SCRIPT, "host"], capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    assert " passed, 0 failed" in done.stdout
