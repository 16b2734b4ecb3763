"""Microphone, files, resampling and the voice-activity gate."""
