"""The encoder's training loop. It resumes from its checkpoint."""

import itertools
import multiprocessing
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from tqdm import tqdm

from recognizer.arrays import Float32s
from recognizer.base.alignment import class_means
from recognizer.base.batches import Scene, ScenePool
from recognizer.base.labelled import Labelled
from recognizer.base.mmi import Mmi, at_steps
from recognizer.base.network import EncoderModule
from recognizer.base.objective import SHARPNESS, Objective
from recognizer.base.optimiser import Muon, fastest_precision
from recognizer.features.encoder import Encoder
from recognizer.features.front_end import FrontEnd
from recognizer.model import Base
from recognizer.training.parallel import core_count

_BIGRAM_BATCHES = 300
_FRESH_RATE = 3e-3
_GOING_ON_RATE = 1.2e-3  # a short run at a higher rate undoes more than it adds
_WARM_UP_STEPS = 200
_DECAY_SHARE = 0.75  # of the steps, over which the rate falls to zero
_FRAMES_ONLY_SHARE = 0.3  # of a run that starts afresh
# Beside MMI, frame labels keep the states on time, and foreign words apart.
_FRAME_WEIGHT, _FOREIGN_WEIGHT = 0.25, 0.5
_CHECKPOINT_STEPS = 200
_MOST_CORES = 4  # with more, each would learn from weights that are too old


def fit_encoder(
    labelled: Labelled, front_end: FrontEnd, checkpoint: Path, steps: int, earlier: Base | None
) -> tuple[Encoder, Float32s]:
    """The encoder, and the mean of each class. It goes on from the `earlier` base, if given."""
    torch.manual_seed(0)
    torch.set_num_threads(1)
    saved = torch.load(checkpoint, weights_only=True) if checkpoint.exists() else None
    done = saved["step"] if saved else 0
    scenes = ScenePool(labelled, front_end, np.random.default_rng(done))
    mmi = Mmi(labelled.phone_of_class, (scenes.batch().classes for _ in range(_BIGRAM_BATCHES)))
    measures = np.concatenate([scenes.batch().measures for _ in range(10)])
    if earlier and earlier.front_end.encoder:
        network = EncoderModule.continuing(earlier.front_end.encoder, torch.from_numpy(measures))
    else:
        network = EncoderModule(measures.mean(axis=(0, 1)), 1 / measures.std(axis=(0, 1)))
    objective = Objective(labelled, mmi.priors, class_means(earlier) if earlier else None)
    learner = _Learner(network, objective, mmi)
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
            if step >= steps:
                return
            rate = _GOING_ON_RATE if earlier else _FRESH_RATE
            rate *= min(count / _WARM_UP_STEPS, 1, (1 - step / steps) / _DECAY_SHARE)
            with_mmi = bool(earlier) or step >= _FRAMES_ONLY_SHARE * steps
            loss = learner.learn(scenes.batch(), rate, with_mmi=with_mmi)
            mean_loss += max(0.01, 1 / count) * (loss - mean_loss)
            progress.set_postfix(frame_loss=mean_loss, refresh=False)
            progress.update(step + 1 - progress.n)
            if core == 0 and step >= saved_step + _CHECKPOINT_STEPS:
                learner.save(checkpoint, saved_step := step)

    _on_every_core(learn)
    learner.save(checkpoint, max(done, steps))
    return network.export(), np.array(objective.means.detach().numpy())


class _Learner:
    def __init__(self, network: EncoderModule, objective: Objective, mmi: Mmi) -> None:
        self._network, self._objective, self._mmi = network, objective, mmi
        self._optimisers = _optimisers(network, objective)
        self._parts: list[Any] = [network, objective, *self._optimisers]
        self._compiled = torch.compile(self._forward)

    def learn(self, batch: Scene, rate: float, *, with_mmi: bool) -> float:
        """Takes one step, and returns the mean loss of a frame before it."""
        objective, (inputs, labels) = self._objective, batch
        classes = torch.from_numpy(at_steps(labels)).long().flatten()
        frame_loss, encoded, logits = self._compiled(torch.from_numpy(inputs), classes)
        loss = _FRAME_WEIGHT * frame_loss + objective.whitening_loss(encoded, classes)
        loss = loss + _FOREIGN_WEIGHT * objective.foreign_loss(encoded, classes)
        if with_mmi:
            by_scene = logits.detach().numpy().reshape(len(labels), -1, objective.english)
            slopes = torch.from_numpy(self._mmi.slopes(by_scene, labels)).view_as(logits)
            torch.autograd.backward([-loss, logits], [None, slopes])
        else:
            torch.autograd.backward(-loss)
        _climb(self._optimisers, rate, len(classes))
        return frame_loss.item() / len(classes)

    def save(self, checkpoint: Path, step: int) -> None:
        states = [part.state_dict() for part in self._parts]
        torch.save({"step": step, "parts": states}, f"{checkpoint}.part")
        Path(f"{checkpoint}.part").replace(checkpoint)

    def restore(self, states: Sequence[Any]) -> None:
        for part, state in zip(self._parts, states, strict=True):
            part.load_state_dict(state)

    def _forward(self, inputs: torch.Tensor, classes: torch.Tensor) -> tuple[torch.Tensor, ...]:
        with fastest_precision():
            encoded = self._network(inputs).flatten(0, 1)
            scores = self._objective.scores(encoded)
            return self._objective.frame_loss(encoded, scores, classes), encoded, SHARPNESS * scores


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
    matrices: list[torch.Tensor] = [
        p for name, p in network.named_parameters() if "pointwise" in name
    ]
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
