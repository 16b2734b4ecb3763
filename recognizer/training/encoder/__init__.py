"""Retraining of the frame encoder. Only this package needs PyTorch."""
