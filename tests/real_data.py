"""The US study as the actuarial packages take it."""

from functools import cache

from incomerisk.experience import Economy, build_cells, yearly_indicators, yearly_returns
from incomerisk.study import load_study


@cache
def us_disability(shared):
    tables = load_study(shared / "studies" / "us-disability").tables
    economy = Economy(yearly_indicators(tables["indicators"]), tables["unemployment"])
    return build_cells(tables["inceptions"]).cells, economy, yearly_returns(tables["returns"])
