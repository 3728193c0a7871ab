"""Measure the recommended hedge on generated studies: python benchmarks/calibration.py [STUDIES]"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits
from trials import Trial, pool

from incomerisk.hedging import HedgeTerms
from incomerisk.synthetic import TRUE_INCEPTIONS

TRIALS = {
    "strong news, 70 claim years": Trial(signal=0.98, claim_years=70),
    "news, 50 claim years": Trial(),
    "news, 20 claim years": Trial(claim_years=20),
    "noise, 50 claim years": Trial(signal=0.0),
    "noise, 20 claim years": Trial(signal=0.0, claim_years=20),
    "the the paper's slopes's truth, 13 claim years": Trial(
        TRUE_INCEPTIONS, signal=0.8, claim_years=13, size=1.0
    ),
}


def main(studies: int) -> None:
    terms = HedgeTerms()
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as workers:
        for name, trial in TRIALS.items():
            many = range(8 * studies)
            row = pool(pd.DataFrame(workers.map(partial(trial.hedging, terms=terms), range(studies))))
            row["slopes covered"] = np.mean(list(workers.map(trial.coefficients_covered, many, chunksize=10)))
            broken = pd.DataFrame(workers.map(partial(trial.var_exceeded, terms=terms), many, chunksize=10))
            row |= broken.mean().add_prefix("VaR broken, ").to_dict()
            print(name, {key: f"{share:.1%}" for key, share in row.items()}, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 40)
