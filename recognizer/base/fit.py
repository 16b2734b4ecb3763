"""The encoder's training loop. It resumes from its checkpoint."""

import itertools
import multiprocessing
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import torch
from scipy.fft import dct
from tqdm import trange

from recognizer.arrays import Float32s, Int32s
from recognizer.base.alignment import class_means
from recognizer.base.labelled import Labelled
from recognizer.base.mmi import Mmi, at_steps
from recognizer.base.network import LOOK_AHEAD_HOPS, EncoderModule
from recognizer.base.objective import SHARPNESS, Objective
from recognizer.base.optimiser import Muon, fastest_precision
from recognizer.base.scenes import SCENE_HOPS, SceneMaker
from recognizer.features.encoder import Encoder
from recognizer.features.front_end import FrontEnd
from recognizer.model import Base
from recognizer.training.augment import Random

_BATCH_SCENES = 20
_BATCH_HOPS = 640
_NEW_SCENES_A_STEP = 5  # making a scene costs as much as learning from it, so each is reused
_FIRST_SCENES = 400
_POOL_SCENES = 12_000
_BIGRAM_BATCHES = 400
_LEARNING_RATE = 3e-3
_WARM_UP_STEPS = 200
_DECAY_SHARE = 0.75  # of the steps, over which the rate falls to zero
_FRAMES_ONLY_SHARE = 0.3  # of a run that starts afresh
# Beside MMI, frame labels keep the states on time, and foreign words apart.
_FRAME_WEIGHT, _FOREIGN_WEIGHT = 0.25, 0.5
_CHECKPOINT_STEPS = 200

Scene = tuple[Float32s, Int32s]


def fit_encoder(
    labelled: Labelled, front_end: FrontEnd, checkpoint: Path, steps: int, earlier: Base | None
) -> tuple[Encoder, Float32s]:
    """The encoder, and the mean of each class. It goes on from the `earlier` base, if given."""
    torch.manual_seed(0)
    saved = torch.load(checkpoint, weights_only=True) if checkpoint.exists() else None
    done = saved["step"] if saved else 0
    batches = _in_another_process(_batches(labelled, front_end, np.random.default_rng(done)))
    first_classes = (classes for _, classes in itertools.islice(batches, _BIGRAM_BATCHES))
    mmi = Mmi(labelled.phone_of_class, first_classes)
    measures = np.concatenate([inputs for inputs, _ in itertools.islice(batches, 10)])
    if earlier and earlier.front_end.encoder:
        network = EncoderModule.continuing(earlier.front_end.encoder, torch.from_numpy(measures))
    else:
        network = EncoderModule(measures.mean(axis=(0, 1)), 1 / measures.std(axis=(0, 1)))
    objective = Objective(labelled, mmi.priors, class_means(earlier) if earlier else None)
    optimisers = _optimisers(network, objective)
    parts = [network, objective, *optimisers]
    for part, state in zip(parts, saved["parts"] if saved else [], strict=False):
        part.load_state_dict(state)  # type: ignore[attr-defined]

    @torch.compile
    def forward(inputs: torch.Tensor, classes: torch.Tensor) -> tuple[torch.Tensor, ...]:
        with fastest_precision():
            encoded = network(inputs).flatten(0, 1)
            scores = objective.scores(encoded)
            return objective.frame_loss(encoded, scores, classes), encoded, SHARPNESS * scores

    progress, mean_loss = trange(done, steps, desc="encoder", mininterval=10), 0.0
    for step, (inputs, labels) in zip(progress, batches, strict=False):
        classes = torch.from_numpy(at_steps(labels)).long().flatten()
        frame_loss, encoded, logits = forward(torch.from_numpy(inputs), classes)
        loss = _FRAME_WEIGHT * frame_loss + objective.whitening_loss(encoded, classes)
        loss = loss + _FOREIGN_WEIGHT * objective.foreign_loss(encoded, classes)
        if earlier or step >= _FRAMES_ONLY_SHARE * steps:
            by_scene = logits.detach().numpy().reshape(len(labels), -1, objective.english)
            slopes = torch.from_numpy(mmi.slopes(by_scene, labels)).view_as(logits)
            torch.autograd.backward([-loss, logits], [None, slopes])
        else:
            torch.autograd.backward(-loss)
        rate = min((step + 1 - done) / _WARM_UP_STEPS, 1, (1 - step / steps) / _DECAY_SHARE)
        _climb(optimisers, _LEARNING_RATE * rate, len(classes))
        share = max(0.01, 1 / (step + 1 - done))
        mean_loss += share * (frame_loss.item() / len(classes) - mean_loss)
        progress.set_postfix(frame_loss=mean_loss, refresh=False)
        if (step + 1) % _CHECKPOINT_STEPS == 0 or step + 1 == steps:
            states = [part.state_dict() for part in parts]  # type: ignore[attr-defined]
            torch.save({"step": step + 1, "parts": states}, f"{checkpoint}.part")
            Path(f"{checkpoint}.part").replace(checkpoint)
    return network.export(), np.array(objective.means.detach().numpy())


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


def _batches(labelled: Labelled, front_end: FrontEnd, random: Random) -> Iterator[Scene]:
    maker = SceneMaker(labelled, random)
    pool: deque[Scene] = deque(maxlen=_POOL_SCENES)
    while True:
        for _ in range(_NEW_SCENES_A_STEP if pool else _FIRST_SCENES):
            sound, classes = maker.make()
            pool.append((front_end.extract(sound)[:, : front_end.dimension].copy(), classes))
        batch = [_varied(random, pool[i]) for i in random.integers(len(pool), size=_BATCH_SCENES)]
        yield np.stack([scene[0] for scene in batch]), np.stack([scene[1] for scene in batch])


def _in_another_process(batches: Iterator[Scene]) -> Iterator[Scene]:
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)

    def send_all() -> None:
        for batch in batches:
            writer.send(batch)

    worker = context.Process(target=send_all, daemon=True)
    worker.start()
    writer.close()
    try:
        while True:
            yield reader.recv()
    finally:
        worker.kill()


def _delayed(classes: Int32s) -> Int32s:
    """The class that the encoder should name at each hop."""
    return np.pad(classes, (LOOK_AHEAD_HOPS, 0))[: len(classes)]


_COSINES = dct(np.eye(40), norm="ortho")[:, 1:].astype(np.float32)  # bands x cepstra


def _varied(random: Random, scene: Scene) -> Scene:
    """The scene at another tempo, and perhaps with mel bands warped or masked."""
    pace = random.uniform(0.8, SCENE_HOPS / _BATCH_HOPS)
    first = random.uniform(0, SCENE_HOPS - pace * _BATCH_HOPS)
    hops = (first + pace * np.arange(_BATCH_HOPS)).astype(int)
    measures, bands = scene[0][hops], np.arange(40)
    sources = np.clip(bands + np.interp(bands, [0, 13, 26, 39], random.normal(0, 0.4, 4)), 0, 39)
    mixing = np.maximum(0, 1 - np.abs(bands[:, None] - sources))
    if random.random() < 0.5:
        low = random.integers(0, 34)
        high = low + random.integers(2, 7)
        share = np.linspace(0, 1, high - low + 1)
        mixing[:, low : high + 1] = mixing[:, [low]] * (1 - share) + mixing[:, [high]] * share
    if random.random() < 0.6:
        measures[:, 1:40] = measures[:, 1:40] @ (_COSINES.T @ mixing @ _COSINES).astype(np.float32)
    return measures, _delayed(scene[1][hops])
