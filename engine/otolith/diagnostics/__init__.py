"""Checks that apply to any fitted model."""
