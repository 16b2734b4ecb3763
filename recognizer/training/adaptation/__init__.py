"""Fitting a model to one person, microphone or room, and adding words to it."""
