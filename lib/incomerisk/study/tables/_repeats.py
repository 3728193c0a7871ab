"""Finding repeated identifiers among millions."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

_HASHED_BYTES = 24
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def occurs_more_than(times: int, ids: "pd.Series[str]") -> "pd.Series[bool]":
    """Whether each row's identifier is on more than ``times`` rows. A missing one never is."""
    # Sorting hashes is several times faster than counting strings, which is left for the few suspects.
    hashes = _hashes(ids)
    ordered = np.sort(hashes)
    frequent = ordered[times:][ordered[times:] == ordered[:-times]]
    repeated = pd.Series(hashes).isin(frequent).to_numpy() & ids.notna().to_numpy()
    codes = pd.factorize(ids[repeated])[0]
    repeated[np.flatnonzero(repeated)] = np.bincount(codes)[codes] > times
    return pd.Series(repeated, index=ids.index)


def _hashes(ids: "pd.Series[str]") -> NDArray[np.uint64]:
    text = pa.chunked_array(pa.array(ids, pa.large_string())).fill_null("")
    hashes = [np.empty(0, dtype=np.uint64)]
    for chunk in text.chunks:
        padded = pc.ascii_lpad(chunk, _HASHED_BYTES).cast(pa.large_binary())
        ends = pc.binary_slice(padded, -_HASHED_BYTES).cast(pa.binary(_HASHED_BYTES))
        words = np.frombuffer(ends.buffers()[1] or b"", np.uint64, len(ends) * _HASHED_BYTES // 8)
        mixed = np.zeros(len(ends), dtype=np.uint64)
        for word in words.reshape(-1, _HASHED_BYTES // 8).T:
            mixed = (mixed ^ (mixed >> np.uint64(29)) ^ word) * _MIXER
        hashes.append(mixed)
    return np.concatenate(hashes)
