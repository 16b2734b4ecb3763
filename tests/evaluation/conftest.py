import pytest
from support.tone_recognizer import ToneClassifier, ToneListener, ToneVocabulary

from recognizer.cli import main


@pytest.fixture
def evaluate(monkeypatch, capsys):
    """Runs the command on a model of tones. Gives its exit status, output and errors."""

    def run(model, *arguments):
        monkeypatch.setattr("recognizer.cli.evaluate.load_model", lambda _: model)
        monkeypatch.setattr("recognizer.evaluation.assessment.Classifier", ToneClassifier)
        monkeypatch.setattr("recognizer.evaluation.assessment.Listener", ToneListener)
        monkeypatch.setattr("recognizer.evaluation.assessment.Vocabulary", ToneVocabulary)
        status = main(["evaluate", "tones", *map(str, arguments)])
        return status, *capsys.readouterr()

    return run
