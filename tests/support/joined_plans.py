"""Small networks, and the best joined-up plan on them by trying every plan. Shares no code with Qanat."""

import numpy as np
import shapely


def street_grid(count, rng):
    """The ends of `count` pipes that hang together on a grid, with branches and loops."""
    nodes, pipes = [(0, 0)], []
    while len(pipes) < count:
        x, y = nodes[-1] if rng.random() < 0.5 else nodes[rng.integers(len(nodes))]
        step = [(1, 0), (0, 1), (-1, 0), (0, -1)][rng.integers(4)]
        pipe = tuple(sorted([(x, y), (x + step[0], y + step[1])]))
        if pipe not in pipes:
            pipes.append(pipe)
            nodes.append((x + step[0], y + step[1]))
    return pipes


def pieces(ends, chosen):
    """The chosen pipes, in sets that hang together."""
    waiting, found = set(chosen), []
    while waiting:
        piece = [waiting.pop()]
        for pipe in piece:
            touching = {other for other in waiting if set(ends[other]) & set(ends[pipe])}
            piece += touching
            waiting -= touching
        found.append(piece)
    return found


def best_joined_plan(ends, risk, cost, length, least, setup, budget, weights):
    """The highest sum of risk times its year's weight."""
    sets = np.arange(1 << len(ends))
    members = (sets[:, None] >> np.arange(len(ends)) & 1).astype(bool)
    allowed = []
    for mask in np.flatnonzero(members @ cost <= budget):
        projects = pieces(ends, np.flatnonzero(members[mask]))
        long_enough = all(length[project].sum() >= least for project in projects)
        if long_enough and cost @ members[mask] + setup * len(projects) <= budget:
            allowed.append(mask)
    best = np.where(sets == 0, 0.0, -np.inf)
    for weight in weights:
        before = best.copy()
        for mask in allowed:
            free = sets[sets & mask == 0]
            best[free | mask] = np.maximum(best[free | mask], before[free] + weight * (risk @ members[mask]))
    return best.max()


def best_on_a_line(risk, cost, least_cost, setup, budget):
    """The most risk that one year's budget removes from pipes end to end. Costs are whole numbers."""
    best = np.zeros((len(risk) + 1, budget + 1))
    for end in range(1, len(risk) + 1):
        best[end], price, removed = best[end - 1], setup, 0
        for start in range(end - 1, -1, -1):
            price, removed = price + cost[start], removed + risk[start]
            if price > budget:
                break
            if price - setup >= least_cost:
                best[end, price:] = np.maximum(best[end, price:], best[start, : budget + 1 - price] + removed)
    return best[-1, -1]


def grid_case(seed, count):
    """The pipes' ends, columns and lines, and the options of a plan."""
    rng = np.random.default_rng(seed)
    ends, length = street_grid(count, rng), rng.uniform(10, 90, count).round()
    columns = {"length": length, "cost": length * rng.choice([300, 600], count)}
    columns["risk"] = length * rng.lognormal(0, 1, count)
    years, setup = 1 + seed % 3, [0, 5000, 20000, 10000][seed % 4]
    options = {"years": years, "setup_cost": setup, "min_length": [100, 0, 150, 100, 60][seed % 5]}
    options["budget"] = round(columns["cost"].sum() * rng.uniform(0.3, 0.8) / years + setup)
    return ends, columns, shapely.linestrings(np.array(ends) * 50.0), {**options, "length_field": "length"}
