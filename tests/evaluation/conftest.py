import pytest
from support.tone_recognizer import ToneClassifier, ToneListener, ToneVocabulary

from recognizer.cli import main


class Listener(ToneListener):
    def anew(self):
        self._blocks = []
        return self


class Vocabulary(ToneVocabulary):
    language = "en"
    stop_phrases = property(lambda self: self.model.priority_words)


@pytest.fixture
def evaluate(monkeypatch, capsys):
    """Runs the command on a model of tones. Gives its exit status, output and errors."""

    def run(model, *arguments):
        monkeypatch.setattr("recognizer.cli.evaluate.load_model", lambda _: model)
        monkeypatch.setattr("recognizer.evaluation.assessment.Classifier", ToneClassifier)
        monkeypatch.setattr("recognizer.evaluation.assessment.Listener", Listener)
        monkeypatch.setattr("recognizer.evaluation.assessment.Vocabulary", Vocabulary)
        status = main(["evaluate", "tones", *map(str, arguments)])
        return status, *capsys.readouterr()

    return run
