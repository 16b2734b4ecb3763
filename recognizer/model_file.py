"""Finding, loading and saving models."""

import logging
import os
from functools import partial
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.migration import migrated
from recognizer.model import Base, Model
from recognizer.storage.container import read_container, write_container
from recognizer.storage.shipped import SHIPPED
from recognizer.tuning import Tuning

_log = logging.getLogger(__name__)

_FILE_IN_FOLDER = "model.bin"


def load_model(name_or_path: str | os.PathLike[str] = "en") -> Model:
    """Loads a model file, or a shipped model by name. Raises RecognizerError if it is bad."""
    path = Path(name_or_path)
    shipped = SHIPPED / path / _FILE_IN_FOLDER
    for candidate in (path, path / _FILE_IN_FOLDER, shipped):
        if os.path.isfile(candidate):  # noqa: PTH113 - Path.is_file raises on unreadable folders
            if os.path.isfile(shipped) and not shipped.samefile(candidate):  # noqa: PTH113
                _log.warning(
                    "%s: used in place of the shipped model; rename it if need be", candidate
                )
            return read_container(
                Model, candidate, "model", "copy it again, or retrain it", _migrate
            )
    names = ", ".join(sorted(file.parent.name for file in SHIPPED.glob(f"*/{_FILE_IN_FOLDER}")))
    raise RecognizerError(
        f"{path}: no such model; give the path of a readable model file, or one of: {names}"
    )


def save_model(model: Model, path: Path) -> None:
    write_container(model, path)


def load_base(path: Path | None = None) -> Base:
    """The encoder and filler that training starts from; by default the shipped ones."""
    path = path or SHIPPED / "base" / "base.bin"
    return read_container(Base, path, "encoder base", "install recognizer again", _migrate)


def load_tuning(name: str) -> Tuning:
    """For features other than the base's: "mfcc", or "format1" and "format2" for their encoders."""
    path = SHIPPED / "base" / f"{name}.tuning"
    return read_container(Tuning, path, "tuning", "install recognizer again")


_migrate = partial(migrated, load_tuning)
