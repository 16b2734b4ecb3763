"""The world models of the English commands. The speech is synthetic."""

import numpy as np
import pytest
from support.flite import stream

from recognizer.base.english import world_of
from recognizer.decision.typed import typed_word
from recognizer.hmm.scoring import Scorer
from recognizer.hmm.takes import Takes
from recognizer.lexicon import Lexicon
from recognizer.model_file import load_base

BASE, LEXICON = load_base(), Lexicon()
NEAR, LEFT_OUT = ["step", "stock", "spot"], ["stop", "stopped", "shop", "banana"]


@pytest.mark.parametrize("text", NEAR + LEFT_OUT)
def test_a_world_scores_as_the_best_of_its_near_words_less_a_handicap(text):
    common = {word: LEXICON.pronounce(word)[0] for word in LEFT_OUT + NEAR}
    hmms = [typed_word(BASE, word, LEXICON).hmm for word in NEAR]
    frames = BASE.front_end.extract_take(stream(0.3, text, 0.3)[0])
    take = Takes.single(frames, BASE.filler.beside_word(*BASE.filler.score(frames)))
    world, *words = Scorer([world_of(BASE, "stop", common, LEXICON), *hmms]).score(take)[0]
    assert world == pytest.approx(np.max(words) - 15, abs=0.01)
