"""Random streams that do not depend on the number of workers, the batch size or a retry."""

import zlib

import numpy as np


def stream(seed: int, purpose: str, number: int = 0) -> np.random.Generator:
    """The generator for replicate, trial or chain `number` of `purpose`. The seed may be negative."""
    key = (zlib.crc32(purpose.encode()), number)
    return np.random.default_rng(np.random.SeedSequence([abs(seed), int(seed < 0)], spawn_key=key))
