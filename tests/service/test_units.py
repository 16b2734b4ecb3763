import os
import shutil
import subprocess
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd")
@pytest.mark.parametrize(
    ("unit", "scope"), [("recognizer.service", "--system"), ("user/recognizer.service", "--user")]
)
def test_systemd_accepts_the_unit(tmp_path, unit, scope):
    # systemd checks that the program exists, and here it is not installed.
    text = (CHECKOUT / "systemd" / unit).read_text()
    copy = tmp_path / "recognizer.service"
    copy.write_text(text.replace("/usr/local/bin/recognizer", "/bin/true"))
    result = subprocess.run(
        ["systemd-analyze", scope, "--man=no", "verify", copy],
        env={**os.environ, "XDG_RUNTIME_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    assert "recognizer.service" not in result.stdout + result.stderr


@pytest.mark.skipif(not shutil.which("shellcheck"), reason="needs shellcheck")
def test_the_install_script_passes_shellcheck():
    subprocess.run(["shellcheck", "-x", "deploy/install.sh"], cwd=CHECKOUT, check=True)
