"""What pyproject.toml cannot say: build the C library, and put models/ inside the package."""

import shutil
import sys
from pathlib import Path

from setuptools import __version__, setup
from setuptools.command.build_py import build_py

if sys.platform == "win32":
    sys.exit("recognizer runs on Linux, and cannot be built on Windows")
# An older one ignores pyproject.toml, and installs an empty package named UNKNOWN.
if int(__version__.partition(".")[0]) < 77:
    sys.exit(f"pip chose setuptools {__version__}, which is too old; run: pip install -U pip")


class BuildWithModels(build_py):
    def run(self) -> None:
        if self.editable_mode:
            return  # the checkout is used as it stands
        package = Path(self.build_lib, "recognizer")
        shutil.rmtree(package, ignore_errors=True)  # or files of an earlier build would ship
        super().run()
        shutil.copytree(
            "models", package / "models", ignore=shutil.ignore_patterns("*.py", "__pycache__", ".*")
        )


setup(
    cffi_modules=["native/build.py:builder"],
    cmdclass={"build_py": BuildWithModels},
    options={"bdist_wheel": {"py_limited_api": "cp310"}},
)
