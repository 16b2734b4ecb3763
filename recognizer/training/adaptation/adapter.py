"""From a model and a few takes to a model that fits them."""

import logging
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from recognizer.dataset import Dataset
from recognizer.decision.listener import Listener
from recognizer.decision.settings import DEFAULTS, ListenSettings
from recognizer.decision.typed import with_words
from recognizer.errors import RecognizerError
from recognizer.lexicon.languages import ENGLISH, resolve_language
from recognizer.model import MAX_WORDS, Model, Word
from recognizer.training.adaptation.comparison import Comparison, Outcome, heard_in, result_of
from recognizer.training.adaptation.known_words import adapt_known_words
from recognizer.training.adaptation.mix_ups import (
    MixUp,
    find_mix_ups,
    report_mix_ups,
    warn_of_twins,
)
from recognizer.training.adaptation.new_words import add_new_words, recipe_of
from recognizer.training.adaptation.non_commands import refuse_non_commands
from recognizer.training.adaptation.transcripts import Transcripts
from recognizer.training.spelling import as_typed, typed_or_none
from recognizer.training.trainer import make_augmenter, pick_words, read_words
from recognizer.training.training_set import build_training_set
from recognizer.training.utterances import read_utterances
from recognizer.words import word_key

_log = logging.getLogger(__name__)

_ENOUGH_TAKES = 3
_FOLDS = 3
_MOST_COMPARED = 50  # takes in each fold

Progress = Callable[[float, str], None]  # the share that is done, and the step that begins


def teach(
    model: Model,
    dataset: Dataset,
    settings: ListenSettings = DEFAULTS,
    progress: Progress = lambda done, step: None,
    priority: Sequence[str] = (),
) -> tuple[Model, Comparison]:
    """The model adapted for listening with `settings`, and how takes fare that it has not learnt
    from. `priority` names further priority words, old or new."""
    progress(0.0, "Reading the takes")
    adaptation = _Adaptation(model, dataset, replace(settings, speaker=None), priority)
    outcomes: list[Outcome] = []
    for fold, (fitted, held_out) in enumerate(adaptation.cross_validate(), start=1):
        progress(fold / (_FOLDS + 2), "Comparing before and after")
        outcomes += adaptation.compare(fitted, held_out[:: 1 + len(held_out) // _MOST_COMPARED])
    progress((_FOLDS + 1) / (_FOLDS + 2), "Learning from all takes")
    outcomes.sort(key=lambda outcome: (outcome.said, outcome.file))
    return adaptation.finish(), Comparison(outcomes, len(adaptation.utterances) - len(outcomes))


def adapt(model: Model, dataset: Dataset, settings: ListenSettings = DEFAULTS) -> Model:
    """As `teach`, without the comparison."""
    adaptation = _Adaptation(model, dataset, settings, ())
    list(adaptation.cross_validate())  # finds the misfiled takes
    return adaptation.finish()


class _Adaptation:
    """Takes are indices into `utterances`, where those that are no command come last."""

    def __init__(
        self, model: Model, dataset: Dataset, settings: ListenSettings, priority: Sequence[str]
    ) -> None:
        is_default = settings.words is None and settings.grammar is None
        if is_default and resolve_language(settings.language or ENGLISH) != ENGLISH:
            # The model's own words are of another language.
            said = dict.fromkeys(" ".join(take.words) for take in dataset.takes)
            settings = replace(settings, words=tuple(said) or None)
        self._model, self._settings, self._recipe = model, settings, recipe_of(model)
        self._transcripts = transcripts = Transcripts(model, settings, dataset.takes)
        takes = [transcripts.of(take) for take in dataset.takes]
        commands = {word for take in takes for word in take.words} - {transcripts.wake}
        takes += map(transcripts.of, dataset.phrases)
        self._dataset = dataset = replace(dataset, takes=takes)
        self._names = names = tuple(sorted({word for take in takes for word in take.words}))
        self._new = new = [name for name in names if name not in model.word_names]
        if not (names or dataset.other):
            raise RecognizerError(
                "the data holds no take of a word; make some with `recognizer record`"
            )
        if len(model.words) + len(new) > MAX_WORDS:
            raise RecognizerError(f"the model would have over {MAX_WORDS} words; add fewer")
        urgent = [name for name in new if word_key(name) == "stop"]
        urgent += pick_words("priority", priority, (*model.word_names, *new))
        self._priority = tuple(dict.fromkeys([*model.priority_words, *urgent]))
        self._joining = [name for name in new if is_default and name in commands]

        def known(name: str) -> Word | None:
            return transcripts.words.get(name) or typed_or_none(model, name, transcripts.lexicon)

        front_end = model.front_end
        spoken = read_words(dataset, names, front_end, model.filler, known)
        self.utterances = spoken + read_utterances(dataset.other, "Reading other speech")
        self._augmenter = make_augmenter(dataset) if self._recipe.augment else None
        self._data = None
        if spoken:
            data = build_training_set(spoken, names, front_end, self._augmenter)
            self._data = data.with_filler(model.filler)
        self._start = with_words(model, self._typed_words())
        self._misfiled: set[int] = set()
        self._before: Listener | None = None

    def _typed_words(self) -> Iterator[Word]:
        """A word that could be typed starts from that, and so still knows everybody's voice."""
        for label, name in enumerate(self._names):
            assert self._data is not None
            word = self._transcripts.words.get(name) or as_typed(
                self._model, name, self._data.of_word(label), self._transcripts.lexicon
            )
            if word and word is not self._model.find_word(name):
                yield word

    def cross_validate(self) -> Iterator[tuple[Model, list[int]]]:
        """Models, each with the takes that it was fitted without. A text's only take is in none."""
        texts = [utterance.take.words for utterance in self.utterances]
        counts = Counter(texts)
        order = sorted(
            (t for t, text in enumerate(texts) if counts[text] > 1), key=texts.__getitem__
        )
        mix_ups: list[MixUp] = []
        for held_out in filter(None, (order[fold::_FOLDS] for fold in range(_FOLDS))):
            fitted = self._fit(held_out)
            singles = [take for take in held_out if len(texts[take]) == 1]
            if self._data is not None and singles:
                tried = self._data.select(np.isin(self._data.sources, singles))
                mix_ups += find_mix_ups(fitted, tried)
            yield fitted, held_out
        self._misfiled = report_mix_ups(mix_ups, self.utterances)

    def compare(self, fitted: Model, held_out: Sequence[int]) -> Iterator[Outcome]:
        transcripts = self._transcripts
        after = Listener(self._with_worlds(fitted, held_out), self._settings)
        if not transcripts.only_recorded:  # or else the old model could not even start
            self._before = self._before or Listener(self._model, self._settings)
        for utterance in map(self.utterances.__getitem__, held_out):
            said, samples = utterance.take.words, utterance.samples
            if not said or transcripts.is_listened_for(said) or " ".join(said) in self._joining:
                old = heard_in(self._before, samples) if self._before else []
                yield Outcome(
                    utterance.place,
                    " ".join(said),
                    result_of(old, said, transcripts),
                    result_of(heard_in(after, samples), said, transcripts),
                    transcripts.is_stop(said),
                )

    def finish(self) -> Model:
        warn_of_twins(self._model, self._joining, self.utterances)
        counts = Counter(word.word for utterance in self.utterances for word in utterance.spoken)
        for name in self._new:
            if name not in self._start.word_names and counts[name] < _ENOUGH_TAKES:
                _log.warning(
                    "%r has under %d takes and may be missed; record more", name, _ENOUGH_TAKES
                )
        note = {"recordings": len(self.utterances), "words": [*self._names], "added": self._new}
        earlier = self._model.training.get("adaptations")
        notes = {"adaptations": [*(earlier if isinstance(earlier, list) else []), note]}
        fitted = self._fit(self._misfiled)
        model = self._with_worlds(fitted, ())
        for word in model.words:
            if word is not fitted.find_word(word.name) and word.name not in self._names:
                _log.warning(
                    "%r was heard in a take that is no command, and may now be missed more; "
                    "give takes of it too",
                    word.name,
                )
        return replace(model, training=self._model.training | notes)

    def _fit(self, left_out: Collection[int]) -> Model:
        model = self._start
        if self._data is not None:
            data = self._data.select(~np.isin(self._data.sources, list(left_out)))
            model = adapt_known_words(model, data)
            model = add_new_words(model, data, self._recipe, self._dataset.phoneme_counts)
        default_words = (*model.default_words, *self._joining)
        return replace(model, default_words=default_words, priority_words=self._priority)

    def _with_worlds(self, model: Model, left_out: Collection[int]) -> Model:
        kept = [u for take, u in enumerate(self.utterances) if take not in left_out]
        other = [utterance for utterance in kept if not utterance.take.words]
        with_takes = {word for utterance in kept for word in utterance.take.words}
        return refuse_non_commands(
            model, other, self._settings, self._transcripts, self._augmenter, with_takes
        )
