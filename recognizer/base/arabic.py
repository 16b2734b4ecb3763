"""The model `ar`: recorded words, trained as a user's own are."""

from pathlib import Path

from recognizer.dataset import Dataset, Take
from recognizer.errors import RecognizerError
from recognizer.model import Base, Model
from recognizer.training.recipe import load_recipe
from recognizer.training.trainer import train

_TALK_SENTENCES = 300


def build_arabic(speech: Path, base: Base) -> Model:
    def recordings(corpus: str) -> list[Path]:
        if paths := sorted((speech / corpus / "train").rglob("*.opus")):
            return paths
        raise RecognizerError(f"{speech / corpus / 'train'}: no recordings; put the corpus there")

    commands = [
        Take(path, (path.parent.name,), f"commands-ar/{path.name.split('_')[0]}")
        for path in recordings("commands-ar")
    ]
    talk = [Take(path, (), f"read-en/{path.parent.name}") for path in recordings("read-en")]
    noise = [Take(path, (), "") for path in recordings("noise")]
    dataset = Dataset(commands, talk[:: 1 + len(talk) // _TALK_SENTENCES], noise)
    return train(dataset, load_recipe("default"), base)
