"""How near plans come to the best: scripts/python engine benchmarks/plan_quality.py"""

from __future__ import annotations

import geopandas
import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from support.joined_plans import best_joined_plan, best_on_a_line, grid_case
from support.plans import plan, projects_of, street
from support.real_data import real_data


def tell(title: str, shares: list[float], gaps: list[float]) -> None:
    print(
        f"{title}: {len(shares)} cases, {np.mean(shares):.2%} of the best on average, {min(shares):.2%} at "
        f"worst; stated gap up to {max(gaps):.1%}",
        flush=True,
    )


def against_brute_force(count: int, seeds: range) -> None:
    shares, gaps = [], []
    for seed in seeds:
        ends, columns, lines, options = grid_case(seed, count)
        rules = [options[name] for name in ("min_length", "setup_cost", "budget")]
        pipes = (columns[name] for name in ("risk", "cost", "length"))
        if best := best_joined_plan(ends, *pipes, *rules, np.ones(options["years"])):
            values = plan(columns, lines, **options).values
            shares.append((values["RISK_WITHOUT"] - values["RISK_WITH"]) / best)
            gaps.append(values["GAP"])
    tell(f"Street grids of {count} pipes", shares, gaps)


def against_dynamic_programming(count: int, seeds: range) -> None:
    shares, gaps = [], []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        cost = np.maximum(rng.lognormal(1, 0.9, count).round(), 1).astype(int)
        risk, setup = cost * rng.lognormal(0, 1, count), [0, 4, 10][seed % 3]
        budget = int(cost.sum() * [0.05, 0.15][seed % 2])
        options = {"budget": budget, "setup_cost": setup, "min_length": 100}
        values = plan({"risk": risk, "cost": cost}, street(*cost * 10), **options).values
        shares.append((risk.sum() - values["RISK_WITH"]) / best_on_a_line(risk, cost, 10, setup, budget))
        gaps.append(values["GAP"])
    tell(f"{count} pipes end to end", shares, gaps)


def on_a_real_network() -> None:
    """The risk is made up from age and leaks, so only the projects' shapes are judged."""
    path = real_data("water/qwat_sige.gpkg")
    pipes, leaks = (geopandas.read_file(path, layer=name) for name in ("pipes", "leaks"))
    pipes = pipes[pipes["function"].isin(["Conduite de distribution", "Conduite de transport", "By-pass"])]
    lines = pipes.geometry.to_numpy()
    near = np.bincount(shapely.STRtree(lines).query(leaks.geometry, "dwithin", 5)[1], minlength=len(lines))
    risk = near + shapely.length(lines) * (2026 - pipes["year"].fillna(1970).clip(1900, 2025)) / 50_000
    columns = {"risk": risk, "retired": pipes["status"] != "en service"}
    for setup in (0, 20_000):
        options = {"budget": 500_000, "years": 5, "min_length": 100, "setup_cost": setup}
        result = plan(columns, lines, cost_per_metre=500, retired_field="retired", **options)
        projects = [lines[rows] for rows in projects_of(result).values()]
        joined = [connected_components(shapely.dwithin(own[:, None], own, 0.1))[0] == 1 for own in projects]
        print(
            f"SIGE, set-up {setup:,}: {len(projects)} projects, {sum(joined)} joined up, the shortest "
            f"{min(shapely.length(own).sum() for own in projects):.1f} m; stated gap "
            f"{result.values['GAP']:.1%}, gain {result.values['GAIN']:.1%}"
        )


if __name__ == "__main__":
    against_brute_force(10, range(100, 130))
    against_brute_force(14, range(200, 215))
    against_dynamic_programming(200, range(100, 112))
    against_dynamic_programming(2000, range(100, 112))
    on_a_real_network()
