"""From a data set and a recipe to a model."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

import numpy as np

from recognizer.dataset import Dataset
from recognizer.errors import RecognizerError
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.filler import Filler
from recognizer.lexicon import Lexicon
from recognizer.model import MAX_WORDS, Base, Model, Word
from recognizer.model_file import load_base, load_tuning
from recognizer.training.augment import Augmenter
from recognizer.training.baum_welch import Prior
from recognizer.training.filler import fit_filler
from recognizer.training.filter_bank import mfcc_front_end
from recognizer.training.methods.codebook import fit_codebook, quantised
from recognizer.training.methods.similarity import warn_of_like_words
from recognizer.training.near_misses import worlds_from_talk
from recognizer.training.parallel import in_parallel
from recognizer.training.phrases import align_phrase, segment_phrases
from recognizer.training.recipe import Recipe
from recognizer.training.spelling import as_typed
from recognizer.training.split import held_out_speakers
from recognizer.training.training_set import TrainingSet, build_training_set
from recognizer.training.typical import describe_word
from recognizer.training.utterances import Utterance, locate_words, read_utterances
from recognizer.training.word_models import train_word_models
from recognizer.words import word_key

_log = logging.getLogger(__name__)

# Time and memory grow with the square of the vocabulary.
_MOST_VOTING_WORDS = 20
_MOST_TIED_WORDS = 200


def train(dataset: Dataset, recipe: Recipe, base: Base | None = None) -> Model:
    base = base or load_base()
    names = _word_names(dataset, recipe)
    default_words = pick_words("default_words", recipe.default_words, names) or names
    stops = tuple(name for name in names if word_key(name) == "stop")
    priority = stops if recipe.priority is None else pick_words("priority", recipe.priority, names)
    recipe = _fitted_to(replace(recipe, priority=priority), names)
    front_end, filler = base.front_end, base.filler
    if recipe.features == "cepstra":
        front_end = mfcc_front_end(cepstra=recipe.cepstra, voicing=recipe.voicing)

    utterances = read_words(dataset, names, front_end, filler)
    other = read_utterances(dataset.other, "Reading other speech")
    held_out = frozenset(held_out_speakers(take.speaker for take in dataset.takes + dataset.other))
    augmenter = make_augmenter(dataset, other, held_out) if recipe.augment else None
    data = build_training_set(utterances, names, front_end, augmenter, held_out, recipe.seed)
    prior = variance_prior(data, front_end, recipe.variance_prior_frames)
    if recipe.codewords:
        codebook = fit_codebook(data, front_end.dimension, recipe.codewords, recipe.seed)
        front_end, data = replace(front_end, codebook=codebook), quantised(data, codebook)
    if not front_end.encoder:
        filler = fit_filler(data, front_end, prior)
    data = data.with_filler(filler)
    final = train_word_models(data, front_end, recipe, prior, dataset.phoneme_counts)

    def describe(label: int) -> Word:
        name, own = names[label], data.of_word(label)
        word = describe_word(name, final.hmms[label], own)
        typed = as_typed(base, name, own, Lexicon()) if front_end.encoder else None
        # The typed twin of a word must not count as its rival.
        pronunciations = typed.pronunciations if typed else ()
        return replace(word, world=final.worlds[label], pronunciations=pronunciations)

    words = in_parallel(describe, range(len(names)), "Typical takes")
    notes = {"recipe": asdict(recipe), "recordings": len(utterances), **final.history}
    notes["speakers"] = len({utterance.take.speaker for utterance in utterances})
    notes["held_out_speakers"] = len({u.take.speaker for u in utterances} & held_out)
    model = Model(
        front_end,
        filler,
        base.tuning if front_end.encoder else load_tuning("mfcc"),
        tuple(words),
        default_words,
        priority,
        final.pairs,
        final.voting,
        final.forward,
        base.phones if front_end.encoder else None,
        notes,
    )
    warn_of_like_words(model)

    worlds = worlds_from_talk(model, other, augmenter, prior, recipe.seed)
    words = [replace(word, world=worlds.get(word.name, word.world)) for word in words]
    return replace(model, words=tuple(words))


def read_words(
    dataset: Dataset,
    names: Sequence[str],
    front_end: FrontEnd,
    filler: Filler,
    known: Callable[[str], Word | None] = lambda name: None,
) -> list[Utterance]:
    """The takes that hold any of the words, each with its words' places. A phrase of `known`
    words is aligned with their models."""
    has_phrases = any(len(take.words) > 1 for take in dataset.takes)
    wanted = [take for take in dataset.takes if has_phrases or take.words[0] in names]
    everything, guide = read_utterances(wanted, "Reading"), filler if front_end.encoder else None
    singles = locate_words([u for u in everything if len(u.take.words) == 1], front_end, guide)
    aligned, unknown = [], []
    for phrase in (utterance for utterance in everything if len(utterance.take.words) > 1):
        words = [word for name in phrase.take.words if (word := known(name))]
        if len(words) < len(phrase.take.words):
            unknown.append(phrase)
        elif places := align_phrase(words, phrase.samples, front_end, filler):
            aligned.append(replace(phrase, spoken=tuple(place for place, _ in places)))
        else:
            _log.warning("skipped %s: too short or too long for its text; check it", phrase.place)
    utterances = singles + aligned + segment_phrases(unknown, singles, front_end, guide)
    found = {word.word for utterance in utterances for word in utterance.spoken}
    for name in names:
        if name not in found:
            folder = next(take.path.parent for take in dataset.takes if name in take.words)
            raise RecognizerError(
                f"{folder}: the word {name!r} has no usable recording; record it again or remove it"
            )
    return [u for u in utterances if any(word.word in names for word in u.spoken)]


def make_augmenter(
    dataset: Dataset, other: Sequence[Utterance] = (), held_out: frozenset[str] = frozenset()
) -> Augmenter:
    noises = [noise.samples for noise in read_utterances(dataset.noise, "Reading noise")]
    talk = [u.samples for u in other if u.is_talk and u.take.speaker not in held_out]
    return Augmenter(noises, talk)


def variance_prior(data: TrainingSet, front_end: FrontEnd, frames: float) -> Prior:
    # An encoder's outputs, and so the filler's Gaussians, have a variance of 1 within a state.
    # A narrower state would explain silence better than the filler, and its word would not end.
    if front_end.encoder:
        return Prior(np.ones(front_end.dimension), frames, floor_share=1.0)
    some = range(0, len(data), 1 + len(data) // 500)
    spoken = np.concatenate([data.cut.frames_of(take) for take in some])[:, : front_end.dimension]
    return Prior(np.maximum(0.5 * spoken.var(axis=0, dtype=np.float64), 1e-3), frames)


def _word_names(dataset: Dataset, recipe: Recipe) -> tuple[str, ...]:
    names = tuple(sorted({word for take in dataset.takes for word in take.words}))
    names = pick_words("words", recipe.words, names) or names
    if not 0 < len(names) <= MAX_WORDS:
        raise RecognizerError(f"the data holds {len(names)} words; give 1 to {MAX_WORDS}")
    return names


def _fitted_to(recipe: Recipe, names: Sequence[str]) -> Recipe:
    """The recipe with the data's spelling of its named pairs, unless it cannot suit the words."""
    for is_asked, most, what in (
        (recipe.voting, _MOST_VOTING_WORDS, "decision: voting"),
        (recipe.tying == "across", _MOST_TIED_WORDS, "tying: across"),
    ):
        if is_asked and not 2 <= len(names) <= most:
            raise RecognizerError(
                f"`{what}` takes 2 to {most} words and the data holds {len(names)}; "
                "remove it from the recipe, or choose `words` there"
            )
    if recipe.topology != "chain-end":
        _log.warning(
            "with `topology: %s` a part of a word can pass for the word, or be obeyed twice; "
            "use chain-end on a robot",
            recipe.topology,
        )
    pairs = []
    for pair in recipe.named_pairs:
        both = pick_words("named pair", (pair.word, pair.heard_as), names)
        if len(both) < 2:
            raise RecognizerError(f"named pair: {pair.word!r} stands twice; name two words")
        pairs.append(replace(pair, word=both[0], heard_as=both[1]))
    return replace(recipe, named_pairs=tuple(pairs))


def pick_words(setting: str, chosen: Sequence[str] | None, names: Sequence[str]) -> tuple[str, ...]:
    spellings = {word_key(name): name for name in names}
    for word in chosen or ():
        if word_key(word) not in spellings:
            raise RecognizerError(
                f"{setting}: there is no recording of {word!r}; check the spelling, or record it"
            )
    return tuple(dict.fromkeys(spellings[word_key(word)] for word in chosen or ()))
