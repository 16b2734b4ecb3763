"""Metrics, test streams and reports."""
