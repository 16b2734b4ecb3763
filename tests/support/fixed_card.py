"""An ALSA card with one fixed format, which programs reach through real PortAudio."""

import atexit
import functools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

_BITS = {"S16_LE": 16, "S24_LE": 24, "S24_3LE": 24, "S32_LE": 32}


def is_available():
    return bool(shutil.which("gcc")) and Path("/usr/include/alsa/pcm_external.h").exists()


@functools.cache
def _plugin():
    folder = tempfile.mkdtemp(prefix="card-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    source = Path(__file__).with_suffix(".c")
    command = ["gcc", "-O1", "-shared", "-fPIC", source, "-lasound", "-o", f"{folder}/card.so"]
    subprocess.run(command, check=True)
    return f"{folder}/card.so"


def plug_in_card(folder, frames, sample_format="S32_LE", rate_hz=48_000, name="card"):
    """Return the environment in which the card is `name`, the default, and behind `converted`.

    It plays `frames`, of shape (n,) or (n, channels), from the start each time it is opened,
    and then stays at their last value.
    """
    frames = np.asarray(frames, np.float64).reshape(len(frames), -1)
    full_scale = 2 ** (_BITS[sample_format] - 1)
    values = np.rint(frames * full_scale).clip(-full_scale, full_scale - 1).astype("<i4", order="C")
    width = {"S16_LE": 2, "S24_3LE": 3}.get(sample_format, 4)
    (folder / "card.raw").write_bytes(values.view("u1").reshape(-1, 4)[:, :width].tobytes())
    card = (
        f'{{ type fixed file "{folder}/card.raw" format "{sample_format}" '
        f'channels "{frames.shape[1]}" rate "{rate_hz}" }}'
    )
    lines = [
        f'pcm_type.fixed {{ lib "{_plugin()}" }}',
        f'pcm."{name}" {card}',
        f"pcm.default {card}",
        f'pcm.converted {{ type plug slave.pcm "{name}" }}',
    ]
    (folder / "asound.conf").write_bytes(os.fsencode("\n".join(lines) + "\n"))
    return {**os.environ, "ALSA_CONFIG_PATH": str(folder / "asound.conf")}
