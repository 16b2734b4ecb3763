"""Training choices, read from a small YAML file. docs/papers.md explains each key."""

from dataclasses import dataclass, fields, replace
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.features.front_end import MAX_CODEWORDS
from recognizer.hmm.topology import TOPOLOGIES
from recognizer.storage.yaml_file import Section, Yaml, read_yaml

_SHIPPED = Path(__file__).parent / "recipes"
_SHIPPED_NAMES = ("default", "paper")
_REFINEMENTS = ("none", "corrective", "selective", "world", "competitive", "bahl")
_PAIR_SOURCES = ("distances", "sound")
_MOST_FACTORS = 6
MOST_STATES = 100


@dataclass(frozen=True)
class NamedPair:
    """A mistake that the user has noticed: "it keeps hearing five as nine". What is left out is
    chosen in training. Each tuple is for `word`, then `heard_as`."""

    word: str
    heard_as: str
    states: tuple[int, ...] = ()
    topologies: tuple[str, ...] = ()
    offset: float | None = None  # in favour of `word`


@dataclass(frozen=True)
class Recipe:
    features: str = "encoder"
    cepstra: int = 10
    voicing: bool = True
    codewords: int = 0  # above 0 for discrete emissions
    states: str = "length"
    seconds_per_state: float = 0.05
    extra_states: int = 2
    topology: str = "chain-end"
    skips: bool = False
    start: str = "even"
    gaussians: int = 1
    takes_per_gaussian: int = 0
    covariance: str = "diagonal"
    variance_prior_frames: float = 5
    tying: str = "none"
    tied_share: float = 0.25
    scoring: str = "viterbi"
    refinement: str = "none"
    rounds: int = 4
    world: bool = False
    decision: str = "rules"
    pairs: int = 0  # the most that are tried, besides the named ones
    pairs_from: tuple[str, ...] = ("distances",)
    pair_states: tuple[float, ...] = (1.0,)  # times a word's own
    pair_gaussians: tuple[float, ...] = (1.0,)
    named_pairs: tuple[NamedPair, ...] = ()
    augment: bool = False
    seed: int = 0
    words: tuple[str, ...] | None = None  # the words to keep; None for all in the data
    default_words: tuple[str, ...] | None = None
    priority: tuple[str, ...] | None = None  # None for "stop", if it is among the words

    @property
    def forward(self) -> bool:
        return self.scoring == "forward"

    @property
    def voting(self) -> bool:
        return self.decision == "voting"


def load_recipe(name_or_path: str | Path) -> Recipe:
    """A shipped recipe's name means that recipe, even beside a file of the same name."""
    is_shipped = isinstance(name_or_path, str) and name_or_path in _SHIPPED_NAMES
    path = _SHIPPED / f"{name_or_path}.yaml" if is_shipped else Path(name_or_path)
    if not path.is_file():
        raise RecognizerError(f"{name_or_path}: no such recipe; give a file, default or paper")
    keys = Section(read_yaml(path), path, ["base", *(field.name for field in fields(Recipe))])
    old = Recipe() if is_shipped else load_recipe(keys.choice("base", "default", _SHIPPED_NAMES))
    recipe = _read(keys, old, path)
    _refuse_conflicts(recipe, keys, path)
    return recipe


def _read(keys: Section, old: Recipe, path: Path) -> Recipe:
    sources = tuple(text.lower() for text in keys.texts("pairs_from", old.pairs_from))
    if not sources or not set(sources) <= set(_PAIR_SOURCES):
        raise keys.error("pairs_from", "distances, sound or [distances, sound]")
    return replace(
        old,
        features=keys.choice("features", old.features, ("encoder", "cepstra")),
        cepstra=keys.integer("cepstra", old.cepstra, 1, 25),
        voicing=keys.flag("voicing", old.voicing),
        codewords=keys.integer("codewords", old.codewords, 0, MAX_CODEWORDS),
        states=keys.choice("states", old.states, ("length", "phonemes")),
        seconds_per_state=keys.number("seconds_per_state", old.seconds_per_state, 0.02, 1),
        extra_states=keys.integer("extra_states", old.extra_states, 0, 20),
        topology=keys.choice("topology", old.topology, TOPOLOGIES),
        skips=keys.flag("skips", old.skips),
        start=keys.choice("start", old.start, ("even", "flat")),
        gaussians=keys.integer("gaussians", old.gaussians, 1, 64),
        takes_per_gaussian=keys.integer("takes_per_gaussian", old.takes_per_gaussian, 0),
        covariance=keys.choice("covariance", old.covariance, ("diagonal", "full")),
        variance_prior_frames=keys.number(
            "variance_prior_frames", old.variance_prior_frames, 0, 1e6
        ),
        tying=keys.choice("tying", old.tying, ("none", "within", "across")),
        tied_share=keys.number("tied_share", old.tied_share, 0, 0.9),
        scoring=keys.choice("scoring", old.scoring, ("viterbi", "forward")),
        refinement=keys.choice("refinement", old.refinement, _REFINEMENTS),
        rounds=keys.integer("rounds", old.rounds, 1, 100),
        world=keys.flag("world", old.world),
        decision=keys.choice("decision", old.decision, ("rules", "voting")),
        pairs=keys.integer("pairs", old.pairs, 0, 1000),
        pairs_from=sources,
        pair_states=_factors(keys, "pair_states", old.pair_states),
        pair_gaussians=_factors(keys, "pair_gaussians", old.pair_gaussians),
        named_pairs=_read_named_pairs(keys, path),
        augment=keys.flag("augment", old.augment),
        seed=keys.integer("seed", old.seed, 0, 2**32),
        words=keys.texts("words", old.words),
        default_words=keys.texts("default_words", old.default_words),
        priority=keys.texts("priority", old.priority),
    )


def _read_named_pairs(recipe: Section, path: Path) -> tuple[NamedPair, ...]:
    items = recipe.raw("named_pairs") or []
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise recipe.error("named_pairs", "a list such as [{word: five, heard_as: nine}]")
    return tuple(
        _read_named_pair(item, f"{path}: named pair {n}") for n, item in enumerate(items, 1)
    )


def _read_named_pair(item: Yaml, where: str) -> NamedPair:
    keys = Section(item, where, [field.name for field in fields(NamedPair)])
    for key in ("word", "heard_as"):
        if key not in keys:
            raise keys.error(key, "one of your words")
    states = keys.texts("states", ())
    allowed = {str(count) for count in range(1, MOST_STATES + 1)}
    if len(states) not in (0, 2) or not set(states) <= allowed:
        raise keys.error("states", f"two counts from 1 to {MOST_STATES}, such as [6, 4]")
    topologies = tuple(text.lower() for text in keys.texts("topologies", ()))
    if len(topologies) not in (0, 2) or not set(topologies) <= set(TOPOLOGIES):
        raise keys.error("topologies", f"a list of two of {', '.join(TOPOLOGIES)}")
    word, heard_as = keys.text("word", ""), keys.text("heard_as", "")
    offset = keys.number("offset", None, -1e4, 1e4)
    return NamedPair(word, heard_as, tuple(map(int, states)), topologies, offset)


def _factors(keys: Section, key: str, default: tuple[float, ...]) -> tuple[float, ...]:
    try:
        factors = tuple(map(float, keys.texts(key, default)))
    except ValueError:
        factors = ()
    if not 0 < len(factors) <= _MOST_FACTORS or not all(0.25 <= factor <= 8 for factor in factors):
        raise keys.error(key, f"up to {_MOST_FACTORS} factors from 0.25 to 8, such as [1, 2]")
    return factors


def _refuse_conflicts(recipe: Recipe, keys: Section, path: Path) -> None:
    """A key that could have no effect is a mistake too."""
    cepstral, gaussian = recipe.features == "cepstra", not recipe.codewords
    needs = {
        "cepstra": (cepstral, "`features: cepstra`, as the encoder's input is fixed"),
        "voicing": (cepstral, "`features: cepstra`, as the encoder's input is fixed"),
        "codewords": (cepstral or gaussian, "`features: cepstra`, as the encoder has no codebook"),
        "gaussians": (gaussian or recipe.gaussians == 1, "Gaussians, which `codewords` replaces"),
        "covariance": (gaussian, "Gaussians, which `codewords` replaces"),
        "pair_gaussians": (gaussian, "Gaussians, which `codewords` replaces"),
        "seconds_per_state": (recipe.states == "length", "`states: length`"),
        "extra_states": (recipe.states == "phonemes", "`states: phonemes`"),
        "skips": (
            not recipe.skips or recipe.topology.startswith("chain"),
            "a chain topology, as the others already allow every jump",
        ),
        "tying": (
            recipe.tying != "across" or recipe.refinement == "none",
            "`refinement: none`, as retraining single words would untie their states",
        ),
        "tied_share": (recipe.tying != "none", "`tying: within` or `tying: across`"),
        "rounds": (recipe.refinement != "none" or recipe.world, "a `refinement` to run"),
        "world": (recipe.world or recipe.refinement != "world", "another `refinement` to be off"),
        "pairs": (not recipe.voting, "`decision: rules`, as voting trains all pairs"),
        "pairs_from": (not recipe.voting, "`decision: rules`, as voting trains all pairs"),
    }
    for key, (is_met, need) in needs.items():
        if key in keys and not is_met:
            raise RecognizerError(f"{path}: `{key}` needs {need}; change that, or remove `{key}`")
