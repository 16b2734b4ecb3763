"""Training choices, read from a small YAML file."""

from dataclasses import dataclass, fields, replace
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.hmm.topology import TOPOLOGIES
from recognizer.storage.yaml_file import Section, read_yaml

_SHIPPED = Path(__file__).parent / "recipes"


@dataclass(frozen=True)
class Recipe:
    features: str = "encoder"
    cepstra: int = 10
    voicing: bool = True
    states: str = "length"
    seconds_per_state: float = 0.05
    extra_states: int = 2
    topology: str = "chain-end"
    skips: bool = False
    gaussians: int = 1
    takes_per_gaussian: int = 0
    variance_prior_frames: float = 5
    augment: bool = False
    seed: int = 0
    words: tuple[str, ...] | None = None  # the words to keep; None for all in the data
    default_words: tuple[str, ...] | None = None
    priority: tuple[str, ...] | None = None  # None for "stop", if it is among the words


def load_recipe(name_or_path: str | Path) -> Recipe:
    path = Path(name_or_path)
    if not path.is_file():
        path = _SHIPPED / f"{name_or_path}.yaml"
    if not path.is_file():
        raise RecognizerError(f"{name_or_path}: no such recipe; give a file, default or paper")
    keys = Section(read_yaml(path), path, ["base", *(field.name for field in fields(Recipe))])
    base = keys.choice("base", "default", ("default", "paper"))
    old = Recipe() if path.parent == _SHIPPED else load_recipe(_SHIPPED / f"{base}.yaml")
    return replace(
        old,
        features=keys.choice("features", old.features, ("encoder", "cepstra")),
        cepstra=keys.integer("cepstra", old.cepstra, 1, 25),
        voicing=keys.flag("voicing", old.voicing),
        states=keys.choice("states", old.states, ("length", "phonemes")),
        seconds_per_state=keys.number("seconds_per_state", old.seconds_per_state, 0.02, 1),
        extra_states=keys.integer("extra_states", old.extra_states, 0, 20),
        topology=keys.choice("topology", old.topology, TOPOLOGIES),
        skips=keys.flag("skips", old.skips),
        gaussians=keys.integer("gaussians", old.gaussians, 1, 64),
        takes_per_gaussian=keys.integer("takes_per_gaussian", old.takes_per_gaussian, 0),
        variance_prior_frames=keys.number("variance_prior_frames", old.variance_prior_frames, 0),
        augment=keys.flag("augment", old.augment),
        seed=keys.integer("seed", old.seed, 0),
        words=keys.texts("words", old.words),
        default_words=keys.texts("default_words", old.default_words),
        priority=keys.texts("priority", old.priority),
    )
