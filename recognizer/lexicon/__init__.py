"""From typed text to phones."""

from recognizer.lexicon.lexicon import Lexicon
from recognizer.lexicon.phones import PHONES

__all__ = ["PHONES", "Lexicon"]
