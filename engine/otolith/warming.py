"""Compile a model's kernels, or load them from the cache, before they are needed."""

import functools

from filelock import FileLock

from otolith.examples import EXAMPLES
from otolith.execution import execute
from otolith.loading import load
from otolith.numerics.compilation import cache_root


@functools.cache
def warm(model: str) -> None:
    """Run one of the model's examples. Processes take turns, so that one compiles and the others load its work."""
    example = next(example for example in EXAMPLES if example.model == model and example.warm_up is not None)
    with FileLock(cache_root() / f"{model}.lock"):
        execute(load(example.files, model, example.warm_up))
