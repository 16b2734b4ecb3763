"""Builds the base: the frame encoder, the phone states and the confidence. Users never need it."""
