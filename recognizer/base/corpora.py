"""Reads the list of corpora, and each corpus in the layout in which it is published."""

import csv
import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import NamedTuple

from recognizer.errors import RecognizerError
from recognizer.lexicon.languages import ENGLISH
from recognizer.storage.yaml_file import Section, read_yaml
from recognizer.training.split import held_out_speakers

# English with text, as sentences or single words; the same in other languages; speech without
# text; sounds that are not speech; and impulse responses.
USES = ("sentences", "words", "foreign-sentences", "foreign-words", "talk", "noise", "rooms")
_AUDIO_SUFFIXES = (".wav", ".flac", ".opus", ".ogg", ".mp3")


class Recording(NamedTuple):
    path: Path
    speaker: str
    text: str  # empty when it is not known
    is_held_out: bool = False  # kept from the encoder, to fit the confidence on
    language: str = ""  # as the corpus names it


@dataclass(frozen=True)
class Corpus:
    name: str
    layout: str
    folder: Path
    use: str
    weight: float = 1.0  # how often an hour of it is heard, beside others of its use
    copies: tuple[Path, ...] = ()  # further folders, of which only this one's speakers are taken
    skip_speakers: tuple[str, ...] = ()
    skip_words: tuple[str, ...] = ()
    skip_names: str = ""  # a regular expression for file names, without their suffix
    skip_fifth: bool = False  # leaves the files that `is_in_fifth` names for measuring
    transcribe: int = 0  # takes the sentences without text; Whisper writes it for so many of them
    languages: tuple[
        str, ...
    ] = ()  # those whose texts are used; a layout without any has the first
    held_out_languages: tuple[str, ...] = ()  # further ones, all of whose speakers are held out
    # Languages that espeak-ng lacks, each with one that is spelt much like it.
    read_as: Mapping[str, str] = field(default_factory=dict)
    texts: Mapping[str, str] = field(default_factory=dict)  # what a label stands for

    def recordings(self) -> list[Recording]:
        if not self.folder.exists():
            raise RecognizerError(f"{self.folder}: not found; put the corpus {self.name!r} there")
        read = _LAYOUTS[self.layout]
        found = list(read(self.folder))
        if self.copies:
            speakers = {one.speaker for one in found}
            found += [one for copy in self.copies for one in read(copy) if one.speaker in speakers]
            found = list({(*one[1:], one.path.stem.split("_")[-1]): one for one in found}.values())
        held_out = held_out_speakers(one.speaker for one in found)
        return [
            self._described(one, held_out)
            for one in sorted(found)
            if one.speaker not in self.skip_speakers
            and one.text not in self.skip_words
            and not (self.skip_names and re.search(self.skip_names, one.path.stem))
            and (self.use != "sentences" or bool(one.text) != bool(self.transcribe))
            and not (self.skip_fifth and is_in_fifth(one.path))
        ]

    def _described(self, one: Recording, held_out: set[str]) -> Recording:
        language = one.language or (*self.languages, ENGLISH)[0]
        listed = (*self.languages, *self.held_out_languages, *self.read_as)
        is_read = not self.languages or language in listed
        return one._replace(
            text=self.texts.get(one.text, one.text) if is_read else "",
            is_held_out=one.speaker in held_out or language in self.held_out_languages,
            language=self.read_as.get(language, language),
        )


class CorpusList(NamedTuple):
    corpora: list[Corpus]
    reserved_words: frozenset[str]
    synthetic_texts: int = 0
    piper_voices: tuple[str, ...] = ()
    steps: int = 0  # of the encoder's training


def is_in_fifth(path: Path) -> bool:
    """Whether a room or a sound is among the fifth that no training hears."""
    return zlib.crc32(path.name.encode()) % 5 == 0


def read_corpus_list(path: Path, speech: Path) -> CorpusList:
    file = Section(read_yaml(path), path, CorpusList._fields)
    corpora = []
    for entry in file.raw("corpora") or ():
        one = Section(entry, path, tuple(key.name for key in fields(Corpus)))
        for key, choices in (("layout", _LAYOUTS), ("use", USES)):
            if one.text(key, "") not in choices:
                raise one.error(key, f"one of {', '.join(choices)}")
        corpora.append(
            Corpus(
                one.text("name", one.text("folder", "")),
                one.text("layout", ""),
                speech / one.text("folder", ""),
                one.text("use", ""),
                one.number("weight", 1.0, 0, 1000),
                tuple(speech / folder for folder in one.texts("copies", ())),
                one.texts("skip_speakers", ()),
                one.texts("skip_words", ()),
                one.text("skip_names", ""),
                one.flag("skip_fifth", False),
                int(one.number("transcribe", 0, 0, 1e9)),
                one.texts("languages", ()),
                one.texts("held_out_languages", ()),
                _mapping(one, "read_as", "{lg: sw}"),
                _mapping(one, "texts", "{label: text}"),
            )
        )
    if not corpora:
        raise RecognizerError(f"{path}: it lists no corpus; add one under the key corpora")
    return CorpusList(
        corpora,
        frozenset(file.texts("reserved_words", ())),
        int(file.number("synthetic_texts", 0, 0, 1e6)),
        file.texts("piper_voices", ()),
        int(file.number("steps", 20_000, 1, 1e7)),
    )


def _mapping(entry: Section, key: str, example: str) -> dict[str, str]:
    table = entry.raw(key) or {}
    if not isinstance(table, dict) or not all(isinstance(text, str) for text in table.values()):
        raise entry.error(key, f"a table such as {example}")
    return {name: str(text) for name, text in table.items()}


def _audio_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix.lower() in _AUDIO_SUFFIXES)


def _table(path: Path) -> dict[str, str]:
    """Lines that hold a name, white space and a value."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return dict(line.split(maxsplit=1) for line in lines if line.strip())


def _files(folder: Path) -> Iterator[Recording]:
    return (Recording(path, path.stem, "") for path in _audio_files(folder))


def _librispeech(folder: Path) -> Iterator[Recording]:
    for listing in folder.rglob("*.trans.txt"):
        for name, text in _table(listing).items():
            if (path := listing.with_name(f"{name}.flac")).exists():
                yield Recording(path, name.split("-")[0], text)


def _kaldi(folder: Path) -> Iterator[Recording]:
    texts, speakers = _table(folder / "text"), _table(folder / "utt2spk")
    for name, path in _table(folder / "wav.scp").items():
        yield Recording(folder.parent / path, speakers[name], texts[name])


def _common_voice(folder: Path) -> Iterator[Recording]:
    """One language's folder, or a folder of them. Clips that are not validated have no text."""
    for clips in [*folder.glob("clips"), *folder.glob("*/clips")]:
        with (clips.parent / "validated.tsv").open(encoding="utf-8") as file:
            table = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
            rows = {row.get("path"): row for row in table}
        for path in _audio_files(clips):
            row = rows.get(path.name, {})
            speaker, text = row.get("client_id", path.stem), row.get("sentence", "")
            yield Recording(path, speaker, text, language=row.get("locale") or "")


def _csv(listing: Path) -> Iterator[Recording]:
    with listing.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            yield Recording(listing.parent / row["path"], row["speaker"], row["text"])


def _speech_commands(folder: Path) -> Iterator[Recording]:
    """WORD/SPEAKER_N, and _other/SPEAKER_WORD_N."""
    for path in _audio_files(folder):
        speaker, *rest = path.stem.split("_")
        if path.parent.name == "_other":
            yield Recording(path, speaker, rest[0])
        elif not path.parent.name.startswith("_"):
            yield Recording(path, speaker, path.parent.name)


_LAYOUTS: dict[str, Callable[[Path], Iterator[Recording]]] = {
    "librispeech": _librispeech,
    "kaldi": _kaldi,
    "common-voice": _common_voice,
    "csv": _csv,
    "speech-commands": _speech_commands,
    "files": _files,
}
