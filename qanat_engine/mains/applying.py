"""A saved model brought to bear on a layer of mains."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains import inventory
from qanat_engine.mains.future import Future
from qanat_engine.mains.inventory import MainFields
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.saved_model import SavedModel
from qanat_engine.reading.field_names import best_field
from qanat_engine.reading.table import Table
from qanat_engine.translation import tr
from qanat_engine.trust import Trust


@dataclass(frozen=True)
class Applied:
    """The layer's mains as the model reads them. `rows` are theirs in the model, or -1."""

    model: SavedModel
    pipes: Table
    mains: Mains
    ids: np.ndarray
    coded: np.ndarray
    rows: np.ndarray

    @classmethod
    def read(cls, model: SavedModel, pipes: Table, given: MainFields) -> Applied:
        names = _find_fields(pipes, model.fields, given)
        ids = inventory.read_ids(pipes, names)
        rows = model.rows_of(ids, inventory.read_laid(pipes, names))
        # A result saved as a table has lost the lines that were measured.
        trained_km = np.where(rows >= 0, model.km[rows], np.nan)
        mains = inventory.read_mains(pipes, names, 1000 * float(np.median(model.km)), 1000 * trained_km)
        # A tree may split exactly at a main's length, which another computer measures a hair differently.
        unchanged = np.isclose(mains.km, trained_km, rtol=1e-7, atol=0)
        mains = replace(mains, km=np.where(unchanged, trained_km, mains.km))
        rows = np.where(np.isclose(mains.km, trained_km, rtol=0.02, atol=1e-4), rows, -1)
        mains = inventory.with_model_factors(mains, pipes, model.forecaster.inputs)
        inventory.warn_of_undated(mains, pipes)
        return cls(model, pipes, mains, ids, model.forecaster.code(mains), rows)

    @property
    def history(self) -> History | None:
        """What the model was trained on. Mains that it does not know were never watched."""
        if self.model.history is None:
            return None
        own, known = self.model.history.take(self.rows), (self.rows >= 0)[:, None]
        return replace(own, breaks=own.breaks * known, watched=own.watched * known)

    @property
    def trust(self) -> Trust:
        """A model's test says little about a network that it has never seen."""
        if (self.rows >= 0).mean() >= 0.5:
            return self.model.trust
        return self.model.trust & Trust("untested", (tr("The model was trained and tested on other mains."),))

    @property
    def material_field(self) -> str | None:
        forecaster = self.model.forecaster
        material = forecaster.new_main and forecaster.new_main.material
        if not material:
            return best_field("material", self.pipes.field_names)
        name = forecaster.inputs[material[0]].name
        return self.pipes.find(name, name[:10])

    def rates(self, feedback: Feedback) -> np.ndarray:
        return self.model.forecaster.rates(self.coded, self.model.recall(self.rows, feedback))

    def future(self, feedback: Feedback) -> Future:
        """For the steps after a forecast, which need a model that ages its mains."""
        if self.model.forecaster.projection is None:
            raise InputError(
                tr(
                    "This break-rate model was saved by an earlier Qanat, and does not know how mains age. "
                    "Run “Forecast break rates” again, and save its model."
                )
            )
        written = _written_rates(self.pipes)
        complete = written is not None and not np.isnan(written[:, self.mains.in_service]).any()
        rates = np.ones(len(self.mains)) if complete else self.rates(feedback)
        return as_written(Future.of(self.model.forecaster, self.mains, self.coded, rates), self.pipes)


def as_written(future: Future, pipes: Table) -> Future:
    """The forecast in a result layer stands: it may rest on a newer log than the model, or be edited."""
    written = _written_rates(pipes)
    if written is None:
        return future
    now, new = np.where(np.isnan(written) | ~future.mains.in_service, [future.now, future.new], written)
    start = future.projection.start
    if pipes.find("fc_year") and not np.isnan(years := pipes.numbers("fc_year")).all():
        start += float(np.nanmedian(years)) // 1 - int(start)
    return replace(future, projection=replace(future.projection, start=start), now=now, new=new)


def _written_rates(pipes: Table) -> np.ndarray | None:
    if not (pipes.find("rate_now") and pipes.find("rate_new")):
        return None
    rates = np.array([pipes.numbers("rate_now"), pipes.numbers("rate_new")])
    if (rates < 0).any():
        field, row = np.argwhere(rates < 0)[0]
        place = pipes.where(int(row), ("rate_now", "rate_new")[field])
        raise InputError(
            tr("{place}: a break rate cannot be negative. Correct it, or leave it empty.", place=place)
        )
    return rates


def _find_fields(pipes: Table, trained: MainFields, given: MainFields) -> MainFields:
    found = {
        role: getattr(given, role) or inventory.find_saved_field(pipes, getattr(trained, role))
        for role in ("id", "length", "installed", "street", "retired")
    }
    wanted = [name for name in (trained.length, trained.installed, *trained.factors) if name]
    present = found["length"] or found["installed"] or any(pipes.find(name, name[:10]) for name in wanted)
    if wanted and not present:
        raise InputError(
            tr(
                "Layer “{layer}” has none of the model's fields: {fields}. Rename its fields, or choose "
                "another model.",
                layer=pipes.name,
                fields=", ".join(wanted),
            )
        )
    unit = given.length_unit if given.length else trained.length_unit
    if unit == "model":
        # Another field than the model's says nothing of its unit.
        is_models = trained.length and pipes.find(trained.length, trained.length[:10]) == pipes.find(
            given.length or ""
        )
        unit = trained.length_unit if is_models else "m"
    return replace(trained, **found, length_unit=unit)  # type: ignore[arg-type]
