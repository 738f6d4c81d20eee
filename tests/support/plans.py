"""Running `renewalplan` and `actions` in the engine, on columns and lines."""

import numpy as np
import shapely

from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.renewal.requests import RenewalPlan


def run_job(kind, columns, lines=None, **options):
    """The result, with its fields as lists in `columns` (None for empty) and the run's `feedback`."""
    feedback = Feedback()
    shapes = None if lines is None else np.array(lines, dtype=object)
    for name in {"costs", "rules"} & set(options):
        options[name] = Table(name, options[name], feedback=feedback)
    result = kind.job()(
        kind(input=Table("pipes", columns, geometries=shapes, feedback=feedback), **options), feedback
    )
    result.feedback = feedback
    result.columns = {
        name: [None if cell != cell else cell for cell in column.values.tolist()]
        for name, column in result.fields.items()
    }
    return result


def plan(columns, lines=None, **options):
    cost = {"cost_field": "cost"} if "cost" in columns else {}
    return run_job(RenewalPlan, columns, lines, **{"risk_field": "risk", "years": 1, **cost, **options})


def street(*lengths, y=0):
    """Pipes end to end."""
    ends = np.append(0, np.cumsum(lengths))
    return [shapely.LineString([(start, y), (end, y)]) for start, end in zip(ends, ends[1:])]


def projects_of(result):
    """The rows of each project, by its number."""
    numbers = result.columns["project"]
    return {
        number: [row for row, own in enumerate(numbers) if own == number] for number in set(numbers) - {None}
    }
