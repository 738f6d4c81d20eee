"""Small trees, and their answers by listing every state."""

import itertools
import random
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest

from qanat_engine.fault_tree.fuzzy import Estimate
from qanat_engine.fault_tree.jobs import faulttree
from qanat_engine.fault_tree.model import BasicEvent, Gate, HouseEvent, Kind, build_tree
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")


def scram(paths, *options):
    command = ["scram", "--bdd", "--probability", "true", *map(str, options), *map(str, paths)]
    done = subprocess.run(command, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return ElementTree.fromstring(done.stdout)


def scram_probability(paths, *options, top=None):
    results = scram(paths, "-l", "1", *options).iter("sum-of-products")
    return float(next(each for each in results if top in (None, each.get("name"))).get("probability"))


def six_digits(printed):
    """Equal to a number that SCRAM printed, to half a unit in its sixth digit."""
    return pytest.approx(printed, rel=0, abs=0.5001 * 10 ** (np.floor(np.log10(printed or 1e-9)) - 5))


def table(text, name="tree", feedback=None):
    """A table from lines of cells separated by " | "."""
    header, *rows = ([cell.strip() or None for cell in line.split("|")] for line in text.strip().splitlines())
    rows = [row + [None] * (len(header) - len(row)) for row in rows]
    return Table(name, {field: [row[i] for row in rows] for i, field in enumerate(header)}, feedback=feedback)


def solve(events, feedback=None, opinions=None, **options):
    """The result of the whole job, on a tree and opinions typed as for `table`."""
    feedback = feedback or Feedback()
    inputs = {
        "events": table(events, "tree", feedback),
        "opinions": opinions and table(opinions, "opinions", feedback),
    }
    return faulttree(inputs=inputs, feedback=feedback, **{"draws": 100, **options})


def cells(result, output, field):
    return list(result.tables[output].columns[field].values)


def make_tree(gates, **values):
    """`gates` is {name: (kind, "inputs by spaces"[, k])}; a value is a number, fuzzy points or a bool."""
    elements = [
        Gate(name, Kind(kind), tuple(inputs.split()), *k) for name, (kind, inputs, *k) in gates.items()
    ]
    for name, value in values.items():
        points = value if isinstance(value, tuple) else (value,)
        elements.append(
            HouseEvent(name, value) if isinstance(value, bool) else BasicEvent(name, Estimate.of(*points))
        )
    return build_tree(elements)


def random_tree(seed, *, coherent=False, fuzzy=False, most_events=9):
    """Every kind of gate, house events, certain and impossible events, shared and independent branches."""
    rng = random.Random(seed)
    elements = []
    for index in range(rng.randint(2, most_events)):
        points = sorted(rng.random() for _ in range(rng.randint(1, 4) if fuzzy else 1))
        points = [float(rng.random() < 0.5)] if rng.random() < 0.08 else points
        elements.append(BasicEvent(f"e{index}", Estimate.of(*points)))
    elements += [HouseEvent(f"h{index}", rng.random() < 0.5) for index in range(rng.choice([0, 0, 1, 2]))]
    loose = [item.name for item in elements]
    sharing = rng.choice([0, 0.3, 0.7])
    kinds = [Kind.AND, Kind.OR] * 2 + [Kind.AT_LEAST] + ([] if coherent else [Kind.NOT, Kind.XOR])
    while len(loose) > 1:
        kind = rng.choice(kinds)
        count = {Kind.NOT: 1, Kind.XOR: 2}.get(kind, rng.randint(1, 4))
        rng.shuffle(loose)
        inputs = [loose.pop()]
        while len(inputs) < min(count, len(elements)):
            name = rng.choice(elements).name if rng.random() < sharing or not loose else loose.pop()
            if name not in inputs:
                inputs.append(name)
        loose = [name for name in loose if name not in inputs] + [f"g{len(elements)}"]
        k = rng.randint(1, len(inputs)) if kind is Kind.AT_LEAST else 0
        elements.append(Gate(loose[-1], kind, tuple(inputs), k))
    return build_tree(elements)


def tangled_tree(events, pairs, seed=0):
    """An OR of random pairs: no variable order keeps its diagram small."""
    rng = random.Random(seed)
    gates = {f"g{i}": ("and", " ".join(f"e{e}" for e in rng.sample(range(events), 2))) for i in range(pairs)}
    return make_tree({"top": ("or", " ".join(gates)), **gates}, **{f"e{i}": 0.01 for i in range(events)})


class BruteForce:
    def __init__(self, tree):
        self.names = list(tree.events)
        self.states = np.array(list(itertools.product([False, True], repeat=len(self.names))))
        self.occurs = dict(zip(self.names, self.states.T))
        self.occurs |= {name: np.full(len(self.states), house.state) for name, house in tree.houses.items()}
        for name, gate in tree.gates.items():
            inputs = np.array([self.occurs[child] for child in gate.inputs])
            self.occurs[name] = {
                Kind.AND: inputs.all(axis=0),
                Kind.OR: inputs.any(axis=0),
                Kind.AT_LEAST: inputs.sum(axis=0) >= gate.k,
                Kind.NOT: ~inputs[0],
                Kind.XOR: inputs[0] != inputs[-1],
            }[gate.kind]

    def probability(self, gate, p):
        """For one vector of probabilities, or one per row."""
        p = np.asarray(p)[..., None, :]
        return np.where(self.states, p, 1 - p).prod(axis=-1) @ self.occurs[gate]

    def given(self, gate, p, event, value):
        p = np.array(p)
        p[event] = value
        return self.probability(gate, p)

    def range(self, gate, lower, upper):
        values = self.probability(gate, np.where(self.states, upper, lower))
        return values.min(), values.max()

    def minimal_cut_sets(self, gate):
        sets = [frozenset(itertools.compress(self.names, state)) for state in self.states[self.occurs[gate]]]
        return {each for each in sets if not any(other < each for other in sets)}
