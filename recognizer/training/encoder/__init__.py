"""The former name of `python -m recognizer.base`."""
