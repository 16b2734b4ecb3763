"""Fits the confidence on streams from speakers that the encoder never heard."""
