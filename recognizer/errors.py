"""The one exception that bad input raises."""


class RecognizerError(Exception):
    """Bad input. The message is one line: the file or setting, the cause and the remedy."""
