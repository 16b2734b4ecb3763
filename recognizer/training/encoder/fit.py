"""The encoder's training loop. It resumes from its checkpoint."""

from collections import deque
from pathlib import Path

import numpy as np
import torch
from scipy.fft import dct
from tqdm import trange

from recognizer.arrays import Float32s, Int32s
from recognizer.features.front_end import FrontEnd
from recognizer.training.augment import Random
from recognizer.training.encoder.corpus import Corpus
from recognizer.training.encoder.network import LOOK_AHEAD_HOPS, Network
from recognizer.training.encoder.objective import Objective
from recognizer.training.encoder.optimiser import Muon, fastest_precision
from recognizer.training.encoder.scenes import SCENE_HOPS, SceneMaker

_BATCH_SCENES = 10
_BATCH_HOPS = 640
_NEW_SCENES_A_STEP = 3  # making a scene costs more than learning from it, so each is reused
_POOL_SCENES = 5000
_LEARNING_RATE = 4e-3
_CHECKPOINT_STEPS = 500

Scene = tuple[Float32s, Int32s]


def fit_network(
    corpus: Corpus, front_end: FrontEnd, checkpoint: Path, steps: int, seed: int = 0
) -> Network:
    torch.manual_seed(seed)
    saved = torch.load(checkpoint, weights_only=True) if checkpoint.exists() else None
    random = np.random.default_rng([seed, saved["step"] if saved else 0])
    maker = SceneMaker(corpus, random)

    def new_scene() -> Scene:
        sound, classes = maker.make()
        return front_end.extract(sound)[:, : front_end.dimension].copy(), classes

    pool = deque((new_scene() for _ in range(200)), maxlen=_POOL_SCENES)
    measures = np.concatenate([scene[0] for scene in pool])
    means, scales = measures.mean(axis=0), 1 / measures.std(axis=0)
    if saved:
        means, scales = saved["means"].numpy(), saved["scales"].numpy()
    network, objective = Network(means, scales), Objective(corpus)
    matrices: list[torch.Tensor] = [
        p for name, p in network.named_parameters() if "pointwise" in name
    ]
    matrices.append(network.first.weight)
    rest = [p for p in network.parameters() if all(p is not matrix for matrix in matrices)]
    optimisers = [
        Muon(matrices, weight_decay=0.05),
        torch.optim.AdamW([*rest, *objective.parameters()], weight_decay=0.01, fused=True),
    ]
    parts = [network, objective, *optimisers]
    for part, state in zip(parts, saved["parts"] if saved else [], strict=False):
        part.load_state_dict(state)  # type: ignore[attr-defined]

    @torch.compile
    def loss_of(inputs: torch.Tensor, classes: torch.Tensor) -> torch.Tensor:
        with fastest_precision():
            loss: torch.Tensor = objective(network(inputs).flatten(0, 1), classes.flatten())
        return loss

    progress = trange(saved["step"] if saved else 0, steps, desc="encoder", mininterval=10)
    mean_loss = 0.0
    for step in progress:
        pool.extend(new_scene() for _ in range(_NEW_SCENES_A_STEP))
        batch = [_varied(random, pool[i]) for i in random.integers(len(pool), size=_BATCH_SCENES)]
        inputs, classes = (torch.from_numpy(np.stack(part)) for part in zip(*batch, strict=True))
        loss = loss_of(inputs, classes.long())
        torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_([*network.parameters(), *objective.parameters()], 2.0)
        for optimiser in optimisers:
            for group in optimiser.param_groups:
                group["lr"] = _LEARNING_RATE * min((step + 1) / 150, 1, (1 - step / steps) / 0.7)
            optimiser.step()
            optimiser.zero_grad()
        mean_loss += 0.01 * (loss.item() - mean_loss)
        progress.set_postfix(loss=mean_loss, refresh=False)
        if (step + 1) % _CHECKPOINT_STEPS == 0 or step + 1 == steps:
            states = [part.state_dict() for part in parts]  # type: ignore[attr-defined]
            inputs_scaling = {"means": network.means, "scales": network.scales}
            torch.save({"step": step + 1, "parts": states, **inputs_scaling}, f"{checkpoint}.part")
            Path(f"{checkpoint}.part").replace(checkpoint)
    return network.eval()


def step_classes(classes: Int32s) -> Int32s:
    """The class that each of the encoder's steps should name, from the class of each hop."""
    return np.pad(classes, (LOOK_AHEAD_HOPS, 0))[1 : len(classes) : 2]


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
    return measures, step_classes(scene[1][hops])
