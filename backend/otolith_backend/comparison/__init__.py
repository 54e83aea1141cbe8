"""Runs side by side. A comparison is made on request, and nothing of it is stored."""
