import zlib

import numpy as np


def stream(seed: int, *purpose: str | int) -> np.random.Generator:
    """A random stream of its own for each purpose, so that no result depends on what else was drawn."""
    return np.random.default_rng([seed, *(zlib.crc32(str(part).encode()) for part in purpose)])
