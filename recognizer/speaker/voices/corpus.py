"""The speakers that the voice encoder learns from, and those kept out to set the threshold."""

import hashlib
from collections.abc import Iterable, Iterator

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.base.corpora import Corpus, Recording
from recognizer.dataset import Take
from recognizer.training.endpoints import word_span

# Few people said each word often enough to be enrolled, so more than the usual tenth of those
# are kept out.
_UNHEARD_SHARES = {"arabic": 0.45, "spelling": 0.3}
# More people teach more than more talk from the same person.
_MOST_SENTENCES = 10
_LONGEST_SAMPLES = 4 * SAMPLE_RATE_HZ


def unheard_speakers(corpus_name: str, speakers: Iterable[str]) -> set[str]:
    """Those of a corpus's speakers on whom the threshold is chosen. Names alone decide."""
    ranked = sorted(set(speakers), key=lambda name: hashlib.sha256(name.encode()).digest())
    return set(ranked[: round(_UNHEARD_SHARES.get(corpus_name, 0) * len(ranked))])


def voice_takes(corpora: Iterable[Corpus]) -> Iterator[Take]:
    """The recordings to learn from. Speakers are named `corpus/speaker`."""
    for corpus in corpora:
        if corpus.use in ("noise", "rooms"):
            continue
        by_speaker: dict[str, list[Recording]] = {}
        for one in corpus.recordings():
            by_speaker.setdefault(one.speaker, []).append(one)
        unheard = unheard_speakers(corpus.name, by_speaker)
        for speaker, recordings in by_speaker.items():
            # Common Voice names the speaker only of the clips that it has transcribed. Any other
            # English clip counts as a person of its own, which is mostly true.
            known = (one for one in recordings if one.text or corpus.transcribe)
            usable = [one for one in known if not one.is_held_out]
            if corpus.use in ("sentences", "foreign-sentences", "talk"):
                usable = usable[:: 1 + (len(usable) - 1) // _MOST_SENTENCES or 1]
            if speaker not in unheard:
                name = f"{corpus.name}/{speaker}"
                yield from (Take(one.path, (one.text,), name) for one in usable)


def shortened(samples: Float32s) -> Float32s:
    """A few seconds from where the talk begins."""
    if len(samples) <= _LONGEST_SAMPLES:
        return samples
    first = min(word_span(samples, longest_gap_s=1)[0], len(samples) - _LONGEST_SAMPLES)
    return samples[first : first + _LONGEST_SAMPLES].copy()
