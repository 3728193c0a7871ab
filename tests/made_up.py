"""Generated studies, and chapters run on them without a kernel."""

from functools import cache

from incomerisk.experience import Economy, build_cells, yearly_indicators
from incomerisk.report._catalogue import CATALOGUE, left_out
from incomerisk.report._open import earlier_chapters, run_quietly
from incomerisk.report._preflight import check_settings
from incomerisk.study import Settings, Study
from incomerisk.study._study import Source
from incomerisk.synthetic import generate_tables


@cache
def generated(seed=1, **options):
    tables = generate_tables(seed, **options)
    economy = Economy(yearly_indicators(tables["indicators"]), tables["unemployment"])
    return build_cells(tables["inceptions"]).cells, build_cells(tables["recoveries"]).cells, economy


def study_of(tables, **settings):
    sources = tuple(Source(name, f"{name}.csv", "0" * 64, len(table)) for name, table in tables.items())
    return Study(Settings.model_validate(settings), tables, sources)


def run_chapters(study, folder, last=None):
    """Every chapter that the study can run, or ``last`` and those it reads, by number."""
    check_settings(study)
    numbers = (
        [*earlier_chapters(last, study), last] if last else [n for n in CATALOGUE if n not in left_out(study)]
    )
    return {number: run_quietly(number, study, folder) for number in numbers}
