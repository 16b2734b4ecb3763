"""Offline training, one module per algorithm."""
