"""Settings that say how files are read."""

from incomerisk.study._section import Section


class Reading(Section):
    pass


class TableSources(Section):
    pass
