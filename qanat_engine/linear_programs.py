"""Linear and integer programs in matrix form, built on PuLP and solved by HiGHS.

This is the one place that knows how PuLP 3 and 4 differ. Both call a run that stopped at a limit
"optimal" or report it in their own way, so the status and the proven bound are read from HiGHS itself.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qanat_engine.errors import SolverError
from qanat_engine.translation import tr


@dataclass(frozen=True)
class Solution:
    """`values` of the variables, their `objective`, and a `bound` that no solution exceeds.

    `finished` is False when a time or node limit stopped the search before it reached the gap asked for.
    """

    values: NDArray[np.float64]
    objective: float
    bound: float
    finished: bool


@dataclass(frozen=True)
class Search:
    """When an integer search may stop (by default, only at the optimum), and a feasible `start`."""

    absolute_gap: float = 0.0
    seconds: float | None = None
    nodes: int | None = None
    start: NDArray[np.float64] | None = None
    presolve: bool = True


def maximise(
    objective: ArrayLike,
    rows: Any,
    *,
    at_least: ArrayLike = -np.inf,
    at_most: ArrayLike = np.inf,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    integer: bool = False,
    search: Search | None = None,
) -> Solution:
    """Maximise `objective @ x` subject to `at_least <= rows @ x <= at_most` and `lower <= x <= upper`.

    `rows` is a dense or sparse matrix; the limits are numbers or arrays, infinite where absent.
    HiGHS works to absolute tolerances and drops coefficients under 1e-9, so scale the data to near 1.
    Raises SolverError when there is no solution.
    """
    import pulp
    from scipy import sparse

    gains = np.asarray(objective, dtype=float)
    matrix = sparse.csr_matrix(rows, dtype=float)
    matrix.sum_duplicates()
    if not (np.isfinite(gains).all() and np.isfinite(matrix.data).all()):
        raise SolverError(tr("The optimisation was given a missing or infinite number."))

    problem = pulp.LpProblem("qanat", pulp.LpMaximize)
    variables = _add_variables(problem, _each(lower, len(gains)), _each(upper, len(gains)), integer)
    # Zero gains are listed too: PuLP 3 leaves out a variable that appears nowhere.
    problem += _weighted_sum(variables, range(len(gains)), gains.tolist())
    limits = zip(_each(at_least, matrix.shape[0]), _each(at_most, matrix.shape[0]), strict=True)
    for row, (least, most) in enumerate(limits):
        cells = slice(matrix.indptr[row], matrix.indptr[row + 1])
        columns, factors = matrix.indices[cells].tolist(), matrix.data[cells].tolist()
        if least is not None:
            problem += _weighted_sum(variables, columns, factors) >= least
        if most is not None:
            problem += _weighted_sum(variables, columns, factors) <= most
    return _read_solution(_run_highs(problem, search or Search()), gains, integer)


def shadow_prices(objective: ArrayLike, rows: Any, at_most: ArrayLike) -> NDArray[np.float64]:
    """What one more of each limit adds to the best `objective @ x` with `rows @ x <= at_most`, x >= 0.

    SciPy hands HiGHS the matrix whole; PuLP would take seconds to build tens of thousands of columns.
    """
    from scipy.optimize import linprog

    answer = linprog(-np.asarray(objective, dtype=float), rows, at_most, options={"presolve": False})
    if not answer.success:
        raise SolverError(tr("The optimisation found no solution: {reason}.", reason=answer.message))
    return np.maximum(-answer.ineqlin.marginals, 0)


def _each(limits: ArrayLike, count: int) -> list[float | None]:
    """One limit per item, None where infinite, since PuLP refuses infinite bounds."""
    spread = np.broadcast_to(np.asarray(limits, dtype=float), count).tolist()
    return [None if abs(limit) == np.inf else limit for limit in spread]


def _add_variables(
    problem: Any, lower: list[float | None], upper: list[float | None], integer: bool
) -> list[Any]:
    import pulp

    create: Any = getattr(problem, "add_variable", pulp.LpVariable)
    kind = pulp.LpInteger if integer else pulp.LpContinuous
    # PuLP 3 orders columns by name and PuLP 4 by creation: padded names make the two agree.
    return [
        create(f"x{index:09d}", low, high, kind)
        for index, (low, high) in enumerate(zip(lower, upper, strict=True))
    ]


def _weighted_sum(variables: list[Any], columns: Any, factors: list[float]) -> Any:
    import pulp

    create: Any = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
    return create([(variables[column], factor) for column, factor in zip(columns, factors, strict=True)])


def _run_highs(problem: Any, search: Search) -> Any:
    import highspy
    import pulp

    class StartedHighs(pulp.HiGHS):  # type: ignore[misc, unused-ignore]
        """PuLP 3 has no warm start for HiGHS."""

        def callSolver(self, lp: Any, **_: Any) -> None:
            if search.start is not None:
                columns = np.arange(len(search.start), dtype=np.int32)
                lp.solverModel.setSolution(len(columns), columns, search.start.astype(float))
            lp.solverModel.run()

    options: dict[str, Any] = {"mip_feasibility_tolerance": 1e-8}
    if not search.presolve:
        options["presolve"] = "off"
    if search.nodes is not None:
        options["mip_max_nodes"] = search.nodes
    # HiGHS would otherwise stop at a relative gap of 0.01% and call that optimal.
    solver = StartedHighs(
        msg=False, gapRel=0.0, gapAbs=search.absolute_gap, timeLimit=search.seconds, **options
    )
    try:
        problem.solve(solver)
    except KeyError:
        # PuLP 3 has no name for a search stopped by the node limit.
        if problem.solverModel.getModelStatus() != highspy.HighsModelStatus.kSolutionLimit:
            raise
    except pulp.PulpSolverError as error:
        raise SolverError(tr("The HiGHS solver could not run: {reason}", reason=str(error))) from error
    return problem.solverModel


def _read_solution(highs: Any, gains: NDArray[np.float64], integer: bool) -> Solution:
    import highspy

    status, info = highs.getModelStatus(), highs.getInfo()
    finished = status == highspy.HighsModelStatus.kOptimal
    limits = (highspy.HighsModelStatus.kTimeLimit, highspy.HighsModelStatus.kSolutionLimit)
    feasible = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    if not (finished or (integer and feasible and status in limits)):
        raise SolverError(
            tr("The optimisation found no solution: {reason}.", reason=highs.modelStatusToString(status))
        )
    values = np.array(highs.getSolution().col_value, dtype=float)
    if not integer:
        return Solution(values, float(gains @ values), float(gains @ values), finished)
    values = np.round(values)
    objective = float(gains @ values)
    # PuLP 3 hands HiGHS the negated objective to minimise; PuLP 4 sets the sense.
    sign = 1.0 if highs.getObjectiveSense()[1] == highspy.ObjSense.kMaximize else -1.0
    return Solution(values, objective, max(objective, sign * info.mip_dual_bound), finished)
