"""Small networks, as layers and as EPANET models."""

import numpy as np
import shapely

from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.results import column_values
from qanat_engine.supply.requests import Outage, ShutOff


class Ran:
    def __init__(self, kind, feedback=None, **given):
        """Layers are given as (geometries, columns), or as either alone."""
        self.feedback = feedback or Feedback()
        layers = [name for name, parameter in kind.parameters().items() if parameter.kind == "layer"]
        tables = {name: self._table(name, given[name]) for name in layers if given.get(name) is not None}
        request = kind(**{**given, **tables})
        request.check()
        self.result = request.run(self.feedback)
        self.values, self.said = (
            self.result.values,
            " ".join(self.feedback.warnings + self.feedback.assumptions),
        )

    def _table(self, name, layer):
        shapes, columns = (
            layer if isinstance(layer, tuple) else (None, layer) if isinstance(layer, dict) else (layer, {})
        )
        return Table(name, columns, geometries=shapes, feedback=self.feedback)

    def __getitem__(self, name):
        """A result field, or "TABLE.field", with None for NULL."""
        table, _, field = name.rpartition(".")
        columns = (
            self.result.fields
            if self.result.fields and not table
            else self.result.tables[table or "OUTPUT"].columns
        )
        return [None if value != value else value for value in column_values(columns[field]).tolist()]

    def by_id(self, field):
        return dict(zip(self["epanet_id"], self[field]))


def lines(*paths):
    return [None if path is None else shapely.LineString(np.reshape(path, (-1, 2))) for path in paths]


def points(*places):
    return [None if place is None else shapely.Point(place) for place in places]


def shutoff(mains, valves, sources=((0, 0),), **others):
    sources = points(*sources) if isinstance(sources, tuple) and not isinstance(sources[0], list) else sources
    return Ran(ShutOff, input=mains, valves=valves, sources=sources, **others)


def outage(folder, model, feedback=None, **others):
    """`model` is a path, or sections with their lines between bars."""
    if isinstance(model, dict):
        sections = {**model, "OPTIONS": "Units CMH|" + model.get("OPTIONS", "")}
        text = "".join(f"[{name}]\n{rows.replace('|', chr(10))}\n" for name, rows in sections.items())
        model = folder / "model.inp"
        model.write_text(text, encoding="utf-8")
    return Ran(Outage, feedback, model=model, **{"workers": 1, **others})


def valve_links(text):
    links, nodes = zip(*(pair.split("@") for pair in text.split()))
    return {"link": links, "node": nodes}
