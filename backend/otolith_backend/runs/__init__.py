"""Runs: a model, a dataset and settings, and in time a result."""
