import pytest

from recognizer.training.recipe import load_recipe

# Every method and every kind of model, as a user would write it after `base: paper`.
RECIPES = {
    "selective": "",
    "corrective": "refinement: corrective",
    "word against world": "refinement: world",
    "worlds": "world: yes",
    "competitive": "refinement: competitive",
    "bahl": "refinement: bahl",
    "discrete": "codewords: 16",
    "discrete competitive": "codewords: 16\nrefinement: competitive",
    "discrete bahl": "codewords: 16\nrefinement: bahl",
    "discrete tied": "codewords: 16\ntying: across\nrefinement: none",
    "full competitive": "covariance: full\nrefinement: competitive",
    "full mixtures bahl": "covariance: full\ngaussians: 2\nrefinement: bahl",
    "mixtures": "gaussians: 3\nvariance_prior_frames: 0",
    "tied within": "tying: within",
    "tied across": "tying: across\nrefinement: none\ngaussians: 2",
    "voting": "decision: voting",
    "forward, flat start": "scoring: forward\nstart: flat",
    "skips": "skips: yes",
    "ergodic": "topology: ergodic",
    "bakis": "topology: bakis\nrefinement: competitive",
    "bakis-end": "topology: bakis-end",
    "chain": "topology: chain",
}


@pytest.fixture(params=RECIPES, scope="session")
def any_recipe(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("recipe") / "recipe.yaml"
    path.write_text(f"base: paper\ncepstra: 5\nvoicing: no\n{RECIPES[request.param]}\n")
    return load_recipe(path)
