"""Datasets: the files that were uploaded, kept byte for byte."""
