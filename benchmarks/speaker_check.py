"""How often the speaker check refuses the owner, and how often it lets somebody else through."""

import functools
import logging
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness.speech import RESERVED_ARABIC_WORDS, Speech, clips, decoded, only
from harness.table import (
    Row,
    add_held_out,
    new_parser,
    print_cells,
    print_header,
    run_main,
)
from harness.word_folders import by_speaker, first_takes
from scipy.ndimage import gaussian_filter1d
from scipy.signal import firwin2, oaconvolve, welch

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.dataset import Dataset, Take, scan_dataset
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.evaluation.energy import speech_bounds
from recognizer.evaluation.intervals import Share
from recognizer.evaluation.passages import Clip, passages_of
from recognizer.evaluation.playback import play
from recognizer.evaluation.recordings import shuffled
from recognizer.evaluation.stream_scores import score_commands
from recognizer.evaluation.streams import Scene, build_stream
from recognizer.model_file import load_model
from recognizer.speaker.enrollment import (
    MARGIN_SAMPLES,
    STRICTNESS_RANGE,
    enroll,
    fit_profile,
    load_world,
)
from recognizer.speaker.profile import Profile
from recognizer.speaker.voices.corpus import unheard_speakers
from recognizer.storage.container import write_container
from recognizer.training.augment import Augmenter

EIGHT_WORDS = ("backward", "down", "forward", "left", "no", "right", "up", "yes")
PIECE_SAMPLES = 12_000
QUIET = Scene()
Print = tuple[Take, Float32s]  # a take and its voiceprint


@dataclass
class Trials:
    """Each likeness less its profile's threshold."""

    owner: list[float]
    others: list[float]

    @classmethod
    def of(cls, profiles: dict[str, Profile], prints: Sequence[Print]) -> "Trials":
        trials = cls([], [])
        for speaker, profile in profiles.items():
            for take, voiceprint in prints:
                side = trials.owner if take.speaker == speaker else trials.others
                side.append(profile.likeness(voiceprint, take.words) - profile.threshold)
        return trials

    @property
    def equal_error_percent(self) -> float:
        """The larger of the two error rates, at the threshold that makes it least."""
        owner, others = np.sort(self.owner), np.sort(self.others)
        refused = np.searchsorted(owner, owner) / len(owner)
        passed = 1 - np.searchsorted(others, owner) / len(others)
        return 100 * float(np.maximum(refused, passed).min())

    def row(self, name: str, shift: float = 0.0) -> Row:
        owner, others = (100 * np.mean(np.array(s) >= shift) for s in (self.owner, self.others))
        passes = f"{owner:.1f} % of {len(self.owner)} and {others:.1f} % of {len(self.others)}"
        return Row(name, f"equal error {self.equal_error_percent:.1f} %; passes {passes}")


class Bench:
    """Each speaker is the owner in turn, and all the others try to be obeyed."""

    def __init__(self, speech: Speech) -> None:
        self.speech, self.model, self.world = speech, load_model("ar"), load_world()
        takes = self.measured("arabic", "commands-ar/{}")
        self.given = first_takes(takes, 3)
        given = set(self.given)
        self.rest = [take for take in takes if take not in given]

    def measured(self, corpus_name: str, place: str) -> list[Take]:
        """The dev speakers, or the training speakers that the voice encoder has not heard."""
        if not self.speech.held_out:
            return scan_dataset(self.speech.folder / place.format("dev")).takes
        takes = scan_dataset(self.speech.folder / place.format("train")).takes
        unheard = unheard_speakers(corpus_name, (take.speaker for take in takes))
        return [take for take in takes if take.speaker in unheard]

    def enrolled(self, takes: Sequence[Take], model: str = "ar") -> dict[str, Profile]:
        return {o[0].speaker: enroll(Dataset(o), load_model(model)) for o in by_speaker(takes)}

    @functools.cached_property
    def profiles(self) -> dict[str, Profile]:
        return self.enrolled(self.given)

    @functools.cached_property
    def quiet_prints(self) -> list[Print]:
        return self.prints(clips(self.rest))

    def prints(self, takes: Iterable[Clip], scene: Scene = QUIET) -> list[Print]:
        """Of every take in a stream, whether or not its word would be recognised."""
        stretches = list(build_stream(passages_of(takes), scene))
        sound = np.concatenate([stretch.samples for stretch in stretches])
        prints = []
        for spoken in (spoken for stretch in stretches for spoken in stretch.spoken):
            first, end = (round(t * SAMPLE_RATE_HZ) for t in (spoken.start_s, spoken.end_s))
            samples = sound[first - MARGIN_SAMPLES : end + MARGIN_SAMPLES]
            prints.append((spoken.take, self.world.encoder.voiceprint(samples)))
        return prints


def quiet_rows(bench: Bench) -> Iterator[Row]:
    trials = Trials.of(bench.profiles, bench.quiet_prints)
    yield trials.row("40 words x 3 takes")
    for strictness in (0.25, 0.75):
        yield trials.row(f"Strictness {strictness}", (strictness - 0.5) * STRICTNESS_RANGE)
    reserved = [each for each in bench.quiet_prints if each[0].words[0] in RESERVED_ARABIC_WORDS]
    yield Trials.of(bench.profiles, reserved).row("Only the ten words that the world never said")
    for speaker, profile in bench.profiles.items():
        yield Trials.of({speaker: profile}, bench.quiet_prints).row(f"Owner {speaker}")


def stream_rows(bench: Bench) -> Iterator[Row]:
    commands = [take for take in bench.rest if take.words[0] not in bench.model.priority_words]
    owner = others = unchecked = Share(0, 0)

    def obeyed(takes: Iterable[Take], profile: Path | None, *, wrongly_too: bool = False) -> Share:
        listener = Listener(bench.model, ListenSettings(speaker=profile))
        stream = build_stream(passages_of(clips(shuffled(takes))), QUIET)
        score = score_commands(play(listener, stream))
        return score.right + Share(score.wrong.count * wrongly_too, 0)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "owner.profile"
        for speaker, profile in bench.profiles.items():
            write_container(profile, path)
            own = [take for take in commands if take.speaker == speaker]
            unchecked += obeyed(own, None)
            owner += obeyed(own, path)
            strangers = first_takes((take for take in commands if take.speaker != speaker), 2)
            others += obeyed(strangers, path, wrongly_too=True)
    yield Row("`ar` on a stream, obeyed without a profile", str(unchecked))
    yield Row("The owner's commands obeyed", str(owner))
    yield Row("Other people's commands obeyed", str(others))


def few_rows(bench: Bench) -> Iterator[Row]:
    eight = only(bench.given, EIGHT_WORDS)
    same = [each for each in bench.quiet_prints if each[0].words[0] in EIGHT_WORDS]
    different = [each for each in bench.quiet_prints if each[0].words[0] not in EIGHT_WORDS]
    profiles = bench.enrolled(eight)
    yield Trials.of(profiles, same).row("8 words x 3 takes")
    yield Trials.of(profiles, different).row("The same, on words that were not enrolled")
    yield Trials.of(bench.enrolled(first_takes(eight, 1)), same).row("8 words x 1 take")


def noise_rows(bench: Bench) -> Iterator[Row]:
    speech, takes = bench.speech, shuffled(first_takes(bench.rest, 3))
    for name, scene in {
        "engines at 20 dB": Scene(speech.engines, 20),
        "engines at 10 dB": Scene(speech.engines, 10),
        "engines at 0 dB": Scene(speech.engines, 0),
        "babble at 10 dB": Scene(speech.babble, 10),
        "rooms of 0.3 to 0.6 s": Scene(rt60_s=(0.3, 0.6)),
    }.items():
        prints = bench.prints(clips(takes), scene)
        yield Trials.of(bench.profiles, prints).row(f"Enrolled in quiet, heard in {name}")


def microphone_rows(bench: Bench) -> Iterator[Row]:
    """A corpus's speakers differ in their microphones too, which a robot's users do not."""
    spectra = {own[0].speaker: mean_spectrum_db(own) for own in by_speaker(bench.given)}
    takes, trials = first_takes(bench.rest, 1), Trials([], [])
    for owner, profile in bench.profiles.items():
        filters = {name: equaliser(spectra[owner] - spectra[name]) for name in spectra}
        matched = ((t, oaconvolve(s, filters[t.speaker], "same")) for t, s in clips(takes))
        found = Trials.of({owner: profile}, bench.prints(matched))
        trials = Trials(trials.owner + found.owner, trials.others + found.others)
    yield trials.row("Others filtered to the owner's mean spectrum")

    profiles, prints = {}, []
    talk = bench.measured("spelling", "connected-en/{}.csv")
    for own in by_speaker(talk):
        given = [("", piece) for take in own[::2] for piece in pieces(decoded(take))]
        profiles[own[0].speaker] = fit_profile(given, bench.world, Augmenter(), 0.5)
        tried = [(take, piece) for take in own[1::2] for piece in pieces(decoded(take))]
        prints += [(take, bench.world.encoder.voiceprint(piece)) for take, piece in tried]
    yield Trials.of(profiles, prints).row("`connected-en`, any 0.75 s of talk")


def digit_rows(bench: Bench) -> Iterator[Row]:
    takes = bench.speech.single_digits()
    given = first_takes(takes, 3)
    prints = bench.prints(clips(take for take in takes if take not in given))
    yield Trials.of(bench.enrolled(given, "en"), prints).row("`digits-8k`, 10 words x 3 takes")


def cost_rows(bench: Bench) -> Iterator[Row]:
    started_s = time.process_time()
    (profile,) = bench.enrolled(only(by_speaker(bench.given)[0], EIGHT_WORDS)).values()
    yield Row("Enrolling 8 words x 3 takes", f"{time.process_time() - started_s:.1f} s of CPU")
    samples, started_s = decoded(bench.rest[0])[:PIECE_SAMPLES], time.process_time()
    for _ in range(1000):
        profile.accepts(samples, ("left",))
    yield Row("Checking 0.75 s", f"{time.process_time() - started_s:.2f} ms of CPU")


def mean_spectrum_db(takes: Iterable[Take]) -> Float32s:
    spectra = [welch(samples, nperseg=512)[1] for _, samples in clips(takes)]
    mean = np.mean([spectrum / spectrum.sum() for spectrum in spectra], axis=0)
    return gaussian_filter1d(10 * np.log10(mean + 1e-12), 4)


def equaliser(gains_db: Float32s) -> Float32s:
    gains = 10 ** (np.clip(gains_db, -20, 20) / 20)
    return firwin2(255, np.linspace(0, 1, len(gains)), gains).astype(np.float32)


def pieces(samples: Float32s) -> list[Float32s]:
    first, end = speech_bounds(samples, pauses=True)
    starts = range(first, max(first + 1, end - PIECE_SAMPLES), PIECE_SAMPLES)
    return [samples[start : start + PIECE_SAMPLES] for start in starts]


ROWS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "quiet": quiet_rows,
    "stream": stream_rows,
    "few": few_rows,
    "noise": noise_rows,
    "microphone": microphone_rows,
    "digits": digit_rows,
    "cost": cost_rows,
}


def main() -> None:
    parser = new_parser(__doc__, ROWS)
    add_held_out(parser)
    args = parser.parse_args()
    bench = Bench(Speech(args.speech, held_out=args.held_out))
    logging.getLogger("recognizer").setLevel(logging.ERROR)  # advice to users is no result
    print(f"Measured on {bench.speech}. \"Passes\" gives the owner's takes, then other people's.")
    print_header("Measure", "Result")
    for name in args.rows:
        for row in ROWS[name](bench):
            print_cells(*row.cells())


if __name__ == "__main__":
    run_main(main)
