"""Generated sewer networks that mix the features on which a shortcut could go wrong."""

from collections import defaultdict

import numpy as np

FEATURES = (
    "pump", "force_main", "weir", "relief", "tank", "groundwater", "tide", "big_pipe", "siphon", "rule",
    "flap", "storm", "slot", "ponding",
)  # fmt: skip
HOURS = (1, 2.5)


class _Builder:
    """A tree of manholes n0, n1 ..., in which each drains by the link c1, c2 ... to an earlier one."""

    def __init__(self, rng):
        self.rng, self.rows, size = rng, defaultdict(list), int(rng.integers(7, 12))
        self.parent = [-1, *(int(rng.integers(max(n - 3, 0), n)) for n in range(1, size))]
        self.length, self.invert = rng.uniform(40, 120, size).round(), [50.0]
        for n in range(1, size):
            self.invert.append(
                round(self.invert[self.parent[n]] + self.length[n] * rng.choice([0.002, 0.006, 0.02]), 3)
            )
        self.depth, self.outfall = rng.uniform(1.5, 3.5, size).round(2), "FREE"
        self.free = list(rng.permutation(np.arange(1, size)))
        self.own_node, self.own_link, self.sizes = set(), set(), {}

    def add(self, section, text):
        self.rows[section].append(text)

    def pipe(self, name, start, end, length, shape="CIRCULAR 0.3 0", offsets="0 0"):
        self.add("CONDUITS", f"{name} {start} {end} {length} 0.013 {offsets}")
        self.add("XSECTIONS", f"{name} {shape} 0 0")

    def well(self, n, area):
        self.own_node.add(n)
        self.own_link.add(n)
        self.add("STORAGE", f"n{n} {self.invert[n] - 1:.3f} {self.depth[n] + 1:.2f} 0 FUNCTIONAL 0 0 {area}")

    def pump(self, n):
        self.well(n, 5)
        for twin in range(self.rng.integers(1, 3)):
            self.add("PUMPS", f"p{n}_{twin} n{n} n{self.parent[n]} by_depth OFF {0.7 + 0.2 * twin} 0.2")

    def force_main(self, n):
        self.well(n, 6)
        self.add("JUNCTIONS", f"j{n} {self.invert[self.parent[n]] - 2:.3f} 1 0 60")
        self.add("PUMPS", f"p{n} n{n} j{n} by_head OFF 0.8 0.2")
        self.pipe(f"c{n}", f"j{n}", f"n{self.parent[n]}", 150, "FORCE_MAIN 0.15 120", "0 0.3")

    def weir(self, n):
        self.add("OUTFALLS", f"river{n} {self.invert[n] - 1:.3f} FREE")
        self.add("WEIRS", f"w{n} n{n} river{n} TRANSVERSE {self.rng.uniform(0.3, 1.2):.2f} 1.84")
        self.add("XSECTIONS", f"w{n} RECT_OPEN 1 1 0 0")

    def relief(self, n):
        lower = [k for k, level in enumerate(self.invert) if level < self.invert[n] and k != self.parent[n]]
        offsets = f"{self.rng.choice([0, 0.5])} 0"
        self.pipe(f"r{n}", f"n{n}", f"n{self.rng.choice(lower or [0])}", 90, "CIRCULAR 0.2 0", offsets)

    def tank(self, n):
        self.well(n, int(self.rng.integers(10, 40)))
        self.add("ORIFICES", f"o{n} n{n} n{self.parent[n]} SIDE 1 0.65")
        self.add("XSECTIONS", f"o{n} CIRCULAR 0.15 0 0 0")

    def catchment(self, n, hectares, paved):
        self.add("SUBCATCHMENTS", f"s{n} gauge n{n} {hectares} {paved} 100 0.5 0")
        self.add("SUBAREAS", f"s{n} 0.015 0.1 1 3 25 OUTLET")
        self.add("INFILTRATION", f"s{n} 75 10 4 7 0")

    def groundwater(self, n):
        self.catchment(n, 10, 0)
        level = self.invert[n]
        self.add("AQUIFERS", f"a{n} 0.45 0.15 0.3 10 10 15 0.35 5 0 {level - 9:.2f} {level + 1.2:.2f} 0.3")
        self.add("GROUNDWATER", f"s{n} a{n} n{n} {level + 4:.2f} 0.0002 1 0.0002 1 0 0 *")

    def storm(self, n):
        self.catchment(n, self.rng.choice([1, 4]), 70)

    def tide(self, _):
        self.outfall = f"TIDAL tide {self.rng.choice(['YES', 'NO'])}"

    def big_pipe(self, n):
        self.sizes[n] = "CIRCULAR 1.2 0"

    def siphon(self, n):
        self.own_link.add(n)
        self.add("JUNCTIONS", f"d{n} {self.invert[self.parent[n]] - 1.5:.3f} 1 0 20")
        self.pipe(f"c{n}", f"n{n}", f"d{n}", 40)
        self.pipe(f"u{n}", f"d{n}", f"n{self.parent[n]}", 40)

    def rule(self, n):
        self.tank(n)
        self.add("CONTROLS", f"RULE r{n}\nIF NODE n0 DEPTH > 0.25\nTHEN ORIFICE o{n} SETTING = 0.1")
        self.add("CONTROLS", f"ELSE ORIFICE o{n} SETTING = 1")

    def flap(self, n):
        self.add("LOSSES", f"c{n} 0 0 0 YES")

    def slot(self, _):
        self.add("OPTIONS", "SURCHARGE_METHOD SLOT")

    def ponding(self, _):
        self.add("OPTIONS", "ALLOW_PONDING YES")

    def text(self):
        for n, level in enumerate(self.invert):
            if n not in self.own_node:
                self.add("JUNCTIONS", f"n{n} {level} {self.depth[n]} 0 0 200")
            if n and n not in self.own_link:
                offsets = "0 1" if self.parent[n] in self.own_node else "0 0"
                self.pipe(
                    f"c{n}",
                    f"n{n}",
                    f"n{self.parent[n]}",
                    self.length[n],
                    self.sizes.get(n, "CIRCULAR 0.3 0"),
                    offsets,
                )
            self.add("DWF", f"n{n} FLOW {self.rng.uniform(0.5, 4):.2f} day")
        self.pipe("c0", "n0", "works", 60, "CIRCULAR 0.4 0")
        self.add("OUTFALLS", f"works 49.5 {self.outfall}")
        self.rows["XSECTIONS"] = self.rows.pop("XSECTIONS")  # SWMM reads them only after their links
        return _COMMON + "".join(f"[{name}]\n" + "\n".join(rows) + "\n" for name, rows in self.rows.items())


_COMMON = """[OPTIONS]
FLOW_UNITS LPS
FLOW_ROUTING DYNWAVE
START_DATE 01/05/2026
END_DATE 01/06/2026
ROUTING_STEP 8
WET_STEP 0:01:00
DRY_STEP 0:01:00
[RAINGAGES]
gauge INTENSITY 0:30 1 TIMESERIES rain
[TIMESERIES]
rain 1 4 1.5 12 2 3
[PATTERNS]
day HOURLY 0.8 1 1.3 1.1
[CURVES]
by_depth PUMP4 0 0 0.2 30 6 35
by_head PUMP3 0 45 8 30 14 0
tide TIDAL 0 49.4 1 49.6 2 50.6 3 50.2 6 49.4 24 49.4
"""


def mixed_sewers(seed):
    """The text of a model, and its three to five features. Every feature comes first in turn."""
    rng = np.random.default_rng(seed)
    builder = _Builder(rng)
    features = list(
        dict.fromkeys([FEATURES[seed % len(FEATURES)], *map(str, rng.choice(FEATURES, 4, False))])
    )
    for feature in features:
        getattr(builder, feature)(int(builder.free.pop()))
    return builder.text(), features
