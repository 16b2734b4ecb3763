"""The recordings that the benchmarks measure on, decoded once and kept outside the project."""

import csv
import functools
import hashlib
import io
import json
import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from harness.table import CACHE
from recognizer.arrays import Float32s
from recognizer.audio.files import read_audio
from recognizer.base.corpora import is_in_fifth, read_corpus_list
from recognizer.dataset import Take, read_takes, scan_dataset
from recognizer.errors import RecognizerError
from recognizer.evaluation.noise import babble_bed, noise_bed
from recognizer.evaluation.passages import Clip, Passage, talk_passages
from recognizer.evaluation.recordings import find_recordings, shuffled
from recognizer.storage.atomic import write_atomically
from recognizer.training.split import held_out_speakers
from recognizer.words import closest_word

# Kept out of the encoder and the background models.
RESERVED_ARABIC_WORDS = (
    *("cancel", "direction", "enable", "forward", "left"),
    *("move", "open", "rotate", "seven", "three"),
)
DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
ANY_DIGIT = f"({' | '.join(DIGITS)})"
ANY_DIGITS = f"{ANY_DIGIT}+"
EIGHT = ("go", "stop", "left", "right", "up", "down", "yes", "no")
# The folders of wake-words that hold at least ten takes, and how a user would type each.
WAKE_PHRASES = {
    **{name: name for name in ("amelia", "athena", "computer")},
    **{f"hey_{name}": f"hey {name}" for name in ("chatterbox", "computer", "floyd", "scout")},
    "hey_k9": "hey k nine",
    "hey_ziggy": "hey ziggy",
}
# How a user would type each word that the files are named after.
TYPED_ABROAD = {
    "es": {name: name.lower() for name in ("ENCENDER", "APAGAR", "0", "25", "50", "75", "100")},
    "sr": {"ukljuci": "uključi", "iskljuci": "isključi"}
    | {name: name for name in ("otvori", "zatvori", "svetlo", "vrata", "zvuk")},
    "ar": dict(
        zip(
            RESERVED_ARABIC_WORDS,
            ["إلغاء", "اتجاه", "تفعيل", "أمام", "يسار", "تحريك", "فتح", "تدوير", "سبعة", "ثلاثة"],
            strict=True,
        )
    ),
}
IN_ENGLISH = {
    "es": ("turn on", "turn off", "0", "25", "50", "75", "100"),
    "sr": ("turn on", "turn off", "open", "close", "light", "door", "sound"),
    "ar": RESERVED_ARABIC_WORDS,
}
TALK_LANGUAGES = ("en", "ar", "de", "es", "fr", "it", "pt", "ru")
# The folders of home-sentences, but for Mongolian, which espeak-ng does not read.
SYNTHETIC_LANGUAGES = (
    *("ca", "cs", "de", "el", "en", "es", "eu", "fa", "fi", "fr", "hi"),
    *("it", "nl", "pl", "pt_PT", "ro", "ru", "sl", "sw", "th", "tr"),
)

_CORPUS_LIST = Path(__file__).resolve().parents[2] / "models" / "base" / "corpora.yaml"
_TAKES_PER_WAKE_PHRASE = 60  # so that the two largest folders do not decide the figure
_OLDEST_CHILD = 12
_DECODING = threading.Lock()  # rows run side by side, and may want the same take
_ENGINES = ("chainsaw", "helicopter")


class Speech:
    """The dev speakers and noise, or with `held_out` their stand-ins from the training folders."""

    def __init__(self, folder: Path, *, held_out: bool = False) -> None:
        if not (folder / "commands-en").is_dir():
            raise RecognizerError(f"{folder}: holds no commands-en; give the speech folder")
        self.folder = folder.absolute()
        self.held_out = held_out
        self.split = "train" if held_out else "dev"

    def __str__(self) -> str:
        return "held-out training speakers" if self.held_out else "the reporting sets"

    def commands(self, corpus: str) -> list[Take]:
        dataset = scan_dataset(self.folder / corpus / self.split)
        return self._measured(dataset.takes, [*dataset.takes, *dataset.other])

    def training_commands(self, corpus: str) -> list[Take]:
        """Takes by none of the speakers that `commands` gives."""
        measured = {take.speaker for take in self.commands(corpus)}
        takes = scan_dataset(self.folder / corpus / "train").takes
        return [take for take in takes if take.speaker not in measured]

    def happy(self) -> list[Take]:
        """No take of it is trained on, so every speaker's can be used."""
        other = scan_dataset(self.folder / "commands-en" / self.split).other
        return [take for take in other if "_happy_" in take.path.name]

    def other_words(self) -> list[Take]:
        """Single words that are none of the eight commands."""
        dataset = scan_dataset(self.folder / "commands-en" / self.split)
        takes = [
            Take(take.path, (take.path.name.split("_")[1],), take.speaker)
            for take in self._measured(dataset.other, [*dataset.takes, *dataset.other])
        ]
        if self.held_out:
            return [take for take in takes if take.words != ("happy",)]
        takes += [*self._word_folders("thirty-words"), *self._word_folders("five-words")]
        return [take for take in takes if take.words[0] not in EIGHT]

    @property
    def short_words(self) -> tuple[str, ...]:
        return ("bed", "cat") if self.held_out else ("on", "off", "forward", "back", "happy")

    def driving_words(self) -> list[Take]:
        if self.held_out:
            return only(self.commands("commands-en"), ("left", "right", "stop"))
        return self._word_folders("five-words")

    def wake_phrases(self, *, from_television: bool = False) -> list[Take]:
        """Most takes of "computer" are cut from a television series, with its sound behind them."""
        takes = []
        for name, phrase in WAKE_PHRASES.items():
            paths = sorted((self.folder / "wake-words" / name).glob("*.wav"))
            own = [Take(p, (phrase,), "") for p in paths if ("tng-" in p.name) == from_television]
            takes += shuffled(own)[:_TAKES_PER_WAKE_PHRASE]
        return takes

    @functools.cached_property
    def order_slots(self) -> dict[Path, dict[str, str]]:
        labels = json.loads((self.folder / "orders" / "dev.json").read_text(encoding="utf-8"))
        return {self.folder / "orders" / name: slots for name, slots in labels.items()}

    def orders(self) -> list[Take]:
        return [Take(path, ("an", "order"), "") for path in self.order_slots]

    def childrens_digit_strings(self) -> list[Take]:
        folder = self.folder / "speechocean762" / ("train" if self.held_out else "test")
        texts, speakers, paths, ages = (
            dict(line.split(maxsplit=1) for line in (folder / name).read_text("utf-8").splitlines())
            for name in ("text", "utt2spk", "wav.scp", "spk2age")
        )
        takes = [
            Take(folder.parent / paths[name], tuple(text.lower().split()), speakers[name])
            for name, text in texts.items()
        ]
        return [
            take
            for take in self._measured(takes, takes)
            if set(take.words) <= set(DIGITS) and int(ages[take.speaker]) <= _OLDEST_CHILD
        ]

    def reserved_arabic(self) -> list[Take]:
        return only(self.commands("commands-ar"), RESERVED_ARABIC_WORDS)

    def typed_abroad(self, language: str) -> list[Take]:
        """Each take's one word is its command as it is typed."""
        if language == "fr":
            return self.home_sentences(language)
        typed = TYPED_ABROAD[language]
        if language == "ar":
            return [Take(t.path, (typed[t.words[0]],), t.speaker) for t in self.reserved_arabic()]
        paths = sorted((self.folder / f"commands-{language}").glob("*.wav"))
        names = (closest_word(re.split("[-_]", path.stem)[0], typed) for path in paths)  # typos
        return [
            Take(path, (typed[str(name)],), "") for path, name in zip(paths, names, strict=True)
        ]

    def home_sentences(self, language: str, *, synthetic: bool = False) -> list[Take]:
        """A file's name is its text."""
        folder = self.folder / "home-sentences" / language / ("generated" if synthetic else "")
        paths = sorted(path for path in folder.glob("*.wav") if not path.stem.startswith("oov"))
        return [Take(path, (path.stem.lower(),), "") for path in paths]

    def dialogue(self) -> list[Take]:
        return find_recordings(self.folder / "dialogue")

    def single_digits(self) -> list[Take]:
        return list(scan_dataset(self.folder / "digits-8k").takes)

    def digit_strings(self) -> list[Take]:
        takes = self._transcribed("connected-en")
        return [take for take in takes if take.words and set(take.words) <= set(DIGITS)]

    def talk(self) -> list[Take]:
        return self._transcribed("read-en")

    def books(self) -> list[Take]:
        return self._held_out_of_base("books") if self.held_out else self.talk()

    def home_talk(self) -> list[Take]:
        """Common Voice sentences, with their text where one of its tables gives it."""
        if self.held_out:
            return self._held_out_of_base("homes")
        folder, texts = self.folder / "common-voice-en", {}
        for table in sorted(folder.glob("*.tsv")):
            with table.open(encoding="utf-8", newline="") as file:
                rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
                texts |= {row["path"]: row["sentence"] for row in rows if row.get("path")}
        paths = sorted(folder.glob("clips/*[012].mp3"))
        return [Take(path, tuple(texts.get(path.name, "").split()), "") for path in paths]

    def talk_in(self, language: str) -> list[Take]:
        return find_recordings(self.folder / "common-voice-languages" / language / "clips")

    def household(self) -> list[Take]:
        return self._fifth("household")

    def rooms(self) -> list[Take]:
        return self._fifth("rooms")

    def noise(self, kinds: Sequence[str] = ("*",)) -> list[Take]:
        folder = self.folder / "noise" / self.split
        paths = sorted(path for kind in kinds for path in folder.glob(f"{kind}/*.opus"))
        return [Take(path, (), path.parent.name) for path in paths]

    @functools.cached_property
    def engines(self) -> Float32s:
        return noise_bed(map(decoded, shuffled(self.noise(_ENGINES))), "noise")

    @functools.cached_property
    def any_noise(self) -> Float32s:
        return noise_bed(map(decoded, shuffled(self.noise())), "noise")

    @functools.cached_property
    def babble(self) -> Float32s:
        return babble_bed(map(decoded, shuffled(self.talk())), "read-en")

    @functools.cached_property
    def one_voice(self) -> Float32s:
        return noise_bed(map(decoded, shuffled(self.talk())), "read-en")

    def _word_folders(self, corpus: str) -> list[Take]:
        paths = sorted((self.folder / corpus).glob("[!_]*/*.wav"))
        if not paths:
            raise RecognizerError(f"{self.folder / corpus}: holds no word folders; put them there")
        return [Take(path, (path.parent.name.removeprefix("command_"),), "") for path in paths]

    def _fifth(self, corpus: str) -> list[Take]:
        """The fifth that no training hears, or with `held_out` the rest."""
        takes = find_recordings(self.folder / corpus)
        return [take for take in takes if is_in_fifth(take.path) != self.held_out]

    def _held_out_of_base(self, name: str) -> list[Take]:
        corpora = read_corpus_list(_CORPUS_LIST, self.folder).corpora
        recordings = next(each for each in corpora if each.name == name).recordings()
        return [Take(r.path, tuple(r.text.split()), r.speaker) for r in recordings if r.is_held_out]

    def _transcribed(self, corpus: str) -> list[Take]:
        folder = self.folder / corpus
        with (folder / f"{self.split}.csv").open(encoding="utf-8", newline="") as file:
            takes = [
                Take(folder / row["path"], tuple(row["text"].split()), row["speaker"])
                for row in csv.DictReader(file)
            ]
        return self._measured(takes, takes)

    def _measured(self, takes: Iterable[Take], corpus: Iterable[Take]) -> list[Take]:
        if not self.held_out:
            return list(takes)
        speakers = held_out_speakers({take.speaker for take in corpus})
        return [take for take in takes if take.speaker in speakers]


def only(takes: Iterable[Take], words: Sequence[str]) -> list[Take]:
    return [take for take in takes if take.words[0] in words]


def clips(takes: Iterable[Take]) -> Iterator[Clip]:
    return ((take, decoded(take)) for take in takes)


def as_talk(takes: Iterable[Take]) -> Iterator[Passage]:
    """Not kept decoded, since hours of it would fill the disk."""
    for take, samples in read_takes(takes):
        yield from talk_passages(take, [samples])


def decoded(take: Take) -> Float32s:
    status = take.path.stat()
    identity = f"{take.path} {status.st_size} {status.st_mtime_ns}"
    cached = CACHE / f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}.npy"
    with _DECODING:
        if not cached.exists():
            content = io.BytesIO()
            np.save(content, read_audio(take.path))
            write_atomically(cached, content.getvalue())
    samples: Float32s = np.load(cached)
    return samples
