"""The encoder's training loop. It resumes from its checkpoint."""

import itertools
import multiprocessing
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor
from tqdm import tqdm

from recognizer.base.batches import Scene, ScenePool
from recognizer.base.corpora import CorpusList
from recognizer.base.labelled import Labelled, label_corpora
from recognizer.base.mmi import Mmi, at_steps
from recognizer.base.network import EncoderModule, Teacher
from recognizer.base.objective import SHARPNESS, Objective
from recognizer.base.optimiser import Muon, fastest_precision
from recognizer.features.front_end import FrontEnd
from recognizer.model import Base
from recognizer.training.filter_bank import mfcc_front_end
from recognizer.training.parallel import core_count

_BIGRAM_BATCHES = 300
_FRESH_RATE = 3e-3
_GOING_ON_RATE = 1.2e-3  # a short run at a higher rate undoes more than it adds
_WARM_UP_STEPS = 200
# After this share of the steps, foreign speech is aligned anew, the earlier encoder starts to teach
# English, and the rate falls to zero.
_STEADY_SHARE = 2 / 7
_FRAMES_ONLY_SHARE = 0.3  # of a run that starts afresh
_FRAME_WEIGHT = 0.25  # beside MMI, frame labels keep the states on time
_TEACHER_WEIGHT = 0.16  # without a teacher, a short run forgets some English
_TEACHER_SCENES = 4  # at a time, which fit the processor's cache
_CHECKPOINT_STEPS = 200
_MOST_CORES = 4  # with more, each would learn from weights that are too old


def train_base(
    listed: CorpusList, work: Path, earlier: Base, *, afresh: bool = False
) -> tuple[Labelled, Base]:
    """The labelled corpora, and a base that still has the `earlier` one's tuning. It goes on from
    that one's weights unless `afresh`, and resumes from the files in `work`."""
    fit = partial(fit_encoder, earlier=earlier, checkpoint=work / "checkpoint.pt", afresh=afresh)
    labelled = label_corpora(listed, work, earlier)
    realigner = fit(labelled, steps=listed.steps, until=int(_STEADY_SHARE * listed.steps))
    labelled = label_corpora(listed, work, earlier, realigner)
    return labelled, fit(labelled, steps=listed.steps, until=listed.steps)


def fit_encoder(
    labelled: Labelled, earlier: Base, checkpoint: Path, steps: int, until: int, *, afresh: bool
) -> Base:
    """Takes the steps before `until`, of a schedule that has `steps`."""
    front_end = mfcc_front_end(40, 39, deltas=False)
    saved = torch.load(checkpoint, weights_only=True) if checkpoint.exists() else None
    if not saved or saved["step"] < until:
        _train(labelled, front_end, None if afresh else earlier, checkpoint, saved, steps, until)
        saved = torch.load(checkpoint, weights_only=True)
    weights, objective, *_ = saved["parts"]
    network = EncoderModule(weights["means"].numpy(), weights["scales"].numpy())
    network.load_state_dict(weights)
    base = labelled.states._replace(means=objective["means"].numpy()).put_into(earlier)
    return replace(base, front_end=replace(front_end, encoder=network.export()))


def _train(
    labelled: Labelled,
    front_end: FrontEnd,
    earlier: Base | None,
    checkpoint: Path,
    saved: dict[str, Any] | None,
    steps: int,
    until: int,
) -> None:
    torch.manual_seed(0)
    torch.set_num_threads(1)
    done = saved["step"] if saved else 0
    scenes = ScenePool(labelled, front_end, np.random.default_rng(done))
    mmis = _mmis(labelled, scenes)
    measures = np.concatenate([scenes.batch().measures for _ in range(10)])
    if earlier and earlier.front_end.encoder and not saved:
        network = EncoderModule.continuing(earlier.front_end.encoder, torch.from_numpy(measures))
    else:
        network = EncoderModule(measures.mean(axis=(0, 1)), 1 / measures.std(axis=(0, 1)))
    priors = np.stack([mmi.priors for mmi in mmis])
    objective = Objective(labelled, priors, afresh=not earlier)
    taught = earlier and earlier.front_end.encoder
    teacher = Teacher(taught) if taught and until == steps else None
    learner = _Learner(network, objective, mmis, teacher)
    if saved:
        learner.restore(saved["parts"])
    network.share_memory()
    objective.share_memory()
    taken = multiprocessing.get_context("fork").Value("q", done)

    def learn(core: int) -> None:
        """All cores change the same weights, without a lock (Hogwild)."""
        scenes.reseed([done, core + 1])
        progress = tqdm(desc="encoder", total=steps, initial=done, mininterval=10, disable=core > 0)
        saved_step, mean_loss = done, 0.0
        for count in itertools.count(1):
            with taken.get_lock():
                step = taken.value
                taken.value += 1
            if step >= until:
                return
            rate = _GOING_ON_RATE if earlier else _FRESH_RATE
            rate *= min(count / _WARM_UP_STEPS, 1, (1 - step / steps) / (1 - _STEADY_SHARE))
            with_mmi = bool(earlier) or step >= _FRAMES_ONLY_SHARE * steps
            loss = learner.learn(scenes.batch(), rate, with_mmi=with_mmi)
            mean_loss += max(0.01, 1 / count) * (loss - mean_loss)
            progress.set_postfix(frame_loss=mean_loss, refresh=False)
            progress.update(step + 1 - progress.n)
            if core == 0 and step >= saved_step + _CHECKPOINT_STEPS:
                learner.save(checkpoint, saved_step := step)

    _on_every_core(learn)
    learner.save(checkpoint, until)


def _mmis(labelled: Labelled, scenes: ScenePool) -> list[Mmi]:
    """For each language. Those with foreign sentences share a bigram, since each has too little
    text. A corpus of a few words needs its own, or the encoder would learn to favour those."""
    shared = {clip.language for clip in labelled.clips("foreign-sentences")}
    groups = np.array(["" if language in shared else language for language in labelled.languages])
    heard = [scenes.batch()[1:] for _ in range(_BIGRAM_BATCHES)]
    mmis = {
        name: Mmi(labelled.phone_of_class, (rows[groups[codes] == name] for rows, codes in heard))
        for name in {*groups}
    }
    return [mmis[name] for name in groups]


class _Learner:
    def __init__(
        self,
        network: EncoderModule,
        objective: Objective,
        mmis: Sequence[Mmi],
        teacher: Teacher | None,
    ) -> None:
        self._teacher = teacher
        self._network, self._objective, self._mmis = network, objective, mmis
        self._optimisers = _optimisers(network, objective)
        self._parts: list[Any] = [network, objective, *self._optimisers]
        self._compiled = torch.compile(self._forward)

    def learn(self, batch: Scene, rate: float, *, with_mmi: bool) -> float:
        """Takes one step, and returns the mean loss of a frame before it."""
        objective, (inputs, labels, languages) = self._objective, batch
        classes = torch.from_numpy(at_steps(labels)).long()
        frame_loss, encoded, logits = self._compiled(
            torch.from_numpy(inputs), classes, torch.from_numpy(languages)
        )
        loss = _FRAME_WEIGHT * frame_loss + objective.whitening_loss(encoded, classes)
        if self._teacher and len(english := torch.from_numpy(np.flatnonzero(languages == 0))):
            with fastest_precision():
                parts = torch.split(torch.from_numpy(inputs)[english], _TEACHER_SCENES)
                taught = torch.cat([self._teacher(part) for part in parts])
            loss = loss + 0.5 * _TEACHER_WEIGHT * (encoded[english].float() - taught).square().sum()
        if with_mmi:
            scenes = zip(logits.detach().numpy()[:, None], labels[:, None], languages, strict=True)
            rows = [self._mmis[code].slopes(*scene) for *scene, code in scenes]
            slopes = torch.from_numpy(np.concatenate(rows))
            torch.autograd.backward([-loss, logits], [None, slopes])
        else:
            torch.autograd.backward(-loss)
        _climb(self._optimisers, rate, classes.numel())
        return frame_loss.item() / classes.numel()

    def save(self, checkpoint: Path, step: int) -> None:
        states = [part.state_dict() for part in self._parts]
        torch.save({"step": step, "parts": states}, f"{checkpoint}.part")
        Path(f"{checkpoint}.part").replace(checkpoint)

    def restore(self, states: Sequence[Any]) -> None:
        for part, state in zip(self._parts, states, strict=True):
            part.load_state_dict(state)

    def _forward(self, inputs: Tensor, classes: Tensor, languages: Tensor) -> tuple[Tensor, ...]:
        with fastest_precision():
            encoded = self._network(inputs)
            scores = self._objective.scores(encoded)
            loss = self._objective.frame_loss(encoded, scores, classes, languages)
            return loss, encoded, SHARPNESS * scores + self._objective.masks[languages, None]


def _on_every_core(work: Callable[[int], None]) -> None:
    context = multiprocessing.get_context("fork")
    cores = range(1, min(core_count(), _MOST_CORES))
    others = [context.Process(target=work, args=(core,), daemon=True) for core in cores]
    for process in others:
        process.start()
    try:
        work(0)
        for process in others:
            process.join()
    finally:
        for process in others:
            process.kill()


def _optimisers(network: EncoderModule, objective: Objective) -> list[torch.optim.Optimizer]:
    matrices: list[Tensor] = [p for name, p in network.named_parameters() if "pointwise" in name]
    matrices.append(network.first.weight)
    rest = [p for p in network.parameters() if all(p is not matrix for matrix in matrices)]
    return [
        Muon(matrices, weight_decay=0.05),
        torch.optim.AdamW([*rest, *objective.parameters()], weight_decay=0.01, fused=True),
    ]


def _climb(optimisers: Sequence[torch.optim.Optimizer], rate: float, frame_count: int) -> None:
    """The gradients are those of the objective, summed over the frames."""
    parameters = [p for one in optimisers for group in one.param_groups for p in group["params"]]
    for parameter in parameters:
        parameter.grad.div_(-frame_count)
    torch.nn.utils.clip_grad_norm_(parameters, 2.0)
    for optimiser in optimisers:
        for group in optimiser.param_groups:
            group["lr"] = rate
        optimiser.step()
        optimiser.zero_grad()
