"""Builds voices.bin: the voice encoder, and the voiceprints of the world."""
