"""Seeded Open-PSA models that between them use every construct that SCRAM 0.16 reads."""

import random

TIME = "<system-mission-time/>"


def tag(name, /, *parts, **attributes):
    spelt = "".join(f' {key}="{value}"' for key, value in attributes.items())
    inner = "".join(part if isinstance(part, str) else f'<float value="{part!r}"/>' for part in parts)
    return f"<{name}{spelt}>{inner}</{name}>"


class RandomModel:
    """`files` maps names to text; the first is the model, whose top gate is `top`."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.parameters = []
        events = [tag("define-basic-event", self.law(), name=f"e{index}") for index in range(6)]
        names = [f"e{index}" for index in range(6)]
        groups = [self.group(f"c{index}", names) for index in range(2)]
        # A private event that hides a public one, a gate reached by its path, and one made public.
        component = tag(
            "define-component",
            tag("define-parameter", rng.uniform(0.1, 0.5), name="p0"),
            tag("define-basic-event", tag("parameter", name="p0"), name="e0"),
            tag("define-gate", tag("or", tag("event", name="e0"), tag("event", name="e1")), name="inner"),
            tag(
                "define-gate",
                tag("and", tag("gate", name="inner"), tag("event", name="e2")),
                name="open",
                role="public",
            ),
            name="part",
            role="private",
        )
        names += ["open", "house", "part.inner"]
        rng.shuffle(names)
        branches = [self.formula(names[start::3] + rng.sample(names, 2), 2) for start in range(3)]
        gates = [tag("define-gate", each, name=f"g{index}") for index, each in enumerate(branches)]
        unused = tag("and", *(tag("event", name=name) for name in names))
        top = tag("or", tag("atleast", *(tag("gate", name=f"g{index}") for index in range(3)), min=2), unused)
        house = tag("define-house-event", tag("constant", value=rng.choice(["true", "false"])), name="house")
        include = '<xi:include href="data/events.xml" xpointer="xpointer(/opsa-mef/*)"/>'
        tree = tag(
            "define-fault-tree",
            tag("define-gate", top, name="top"),
            *gates,
            component,
            groups[0],
            name="plant",
        )
        self.files = {
            "model.xml": tag(
                "opsa-mef", tree, groups[1], include, **{"xmlns:xi": "http://www.w3.org/2001/XInclude"}
            ),
            "data/events.xml": tag("opsa-mef", tag("model-data", *events, house, *self.parameters)),
        }

    def write(self, folder):
        (folder / "data").mkdir(exist_ok=True)
        for name, text in self.files.items():
            (folder / name).write_text(text)
        return folder / "model.xml"

    def formula(self, names, depth):
        rng, names = self.rng, list(dict.fromkeys(names))
        kind = rng.choice(["and", "or", "or", "nand", "nor", "xor", "not", "atleast"])
        if len(names) == 1:
            return tag("event", name=names[0])
        if kind == "not":
            return tag(kind, self.formula(names, depth - 1))
        count = {"xor": 2, "atleast": 3}.get(kind, 2 if depth > 0 else len(names))
        if count > len(names):
            kind, count = "or", len(names)
        inputs = [self.formula(names[start::count], depth - 1) for start in range(count)]
        return tag(kind, *inputs, **({"min": 2} if kind == "atleast" else {}))

    def group(self, name, names):
        rng = self.rng
        members = [f"{name}m{index}" for index in range(rng.randint(2, 4))]
        names += members
        model = rng.choice(["beta-factor", "MGL", "alpha-factor", "phi-factor"])
        shares = [rng.uniform(0.05, 0.4) for _ in members[: rng.randint(2, len(members))]]
        levels = {
            "beta-factor": {len(members): self.number(shares[0])},
            "MGL": {level: self.number(share) for level, share in enumerate(shares[1:], start=2)},
        }.get(model, {level: share / sum(shares) for level, share in enumerate(shares, start=1)})
        return tag(
            "define-CCF-group",
            tag("members", *(tag("basic-event", name=member) for member in members)),
            tag("distribution", self.law()),
            tag("factors", *(tag("factor", factor, level=level) for level, factor in levels.items())),
            name=name,
            model=model,
        )

    def law(self):
        rng = self.rng
        rate, repair = self.deviate(rng.uniform(1e-5, 2e-4)), self.number(rng.uniform(1e-3, 0.05))
        interval, first = rng.uniform(300, 3000), rng.uniform(0, 2000)
        usable = tag("bool", value=rng.choice(["true", "false"]))
        test = (
            rng.uniform(0, 0.05),
            rng.uniform(0.05, 0.6) * interval,
            usable,
            rng.uniform(0.6, 1),
            rng.uniform(0, 0.1),
        )
        return rng.choice(
            [
                self.number(rng.uniform(0.05, 0.4)),
                tag("exponential", rate, TIME),
                tag("exponential", rate, tag("mul", 0.5, TIME)),
                tag("GLM", rng.uniform(0, 0.1), rate, repair, TIME),
                tag(
                    "Weibull",
                    self.number(rng.uniform(1e4, 3e4)),
                    rng.uniform(0.6, 3),
                    rng.uniform(0, 900),
                    TIME,
                ),
                tag("periodic-test", rate, interval, first, TIME),
                tag("periodic-test", rate, repair, interval, first, TIME),
                tag("periodic-test", rate, rng.uniform(1e-4, 1e-3), repair, interval, first, *test, TIME),
            ]
        )

    def deviate(self, mean):
        """A positive random number, often behind a parameter."""
        chosen = self.rng.choice(
            [
                tag("uniform-deviate", mean / 2, mean * 1.5),
                tag("normal-deviate", mean, mean / 10),
                tag("lognormal-deviate", mean, 3.0, 0.95),
                tag("lognormal-deviate", -9.5, 0.5),
                tag("gamma-deviate", 4.0, mean / 4),
                tag("max", 1e-9, tag("mul", mean, tag("beta-deviate", 3.0, 2.0))),
                tag("histogram", mean / 4, tag("bin", mean, 3.0), tag("bin", mean * 3, 1.0)),
            ]
        )
        if self.rng.random() < 0.3:
            return chosen
        self.parameters.append(tag("define-parameter", chosen, name=f"p{len(self.parameters)}"))
        return tag("parameter", name=f"p{len(self.parameters) - 1}")

    def number(self, size):
        """Arithmetic whose value is between a tenth of `size` and twice it."""
        rng = self.rng
        x, y = rng.uniform(0.4, 0.8), rng.uniform(0.4, 0.8)
        compared = tag(rng.choice(["eq", "df", "lt", "gt", "leq", "geq"]), x, rng.choice([x, y]))
        holds = rng.choice(
            [compared, tag("not", compared), tag(rng.choice(["and", "or"]), compared, tag("lt", x, y))]
        )
        of_one = ["acos", "asin", "atan", "cos", "cosh", "sin", "sinh", "tan", "tanh", "sqrt", "ceil"]
        factor = rng.choice(
            [
                *(tag(rng.choice(of_one), x) for _ in range(4)),
                *(
                    tag(rng.choice(["add", "mul", "div", "pow", "min", "max", "mean"]), x, y)
                    for _ in range(3)
                ),
                tag("abs", tag("log", x)),
                tag("exp", tag("neg", x)),
                tag("log10", tag("mul", tag("pi"), tag("floor", 2 + x))),
                tag("sub", 2.0, x, y),
                tag("div", tag("mod", '<int value="17"/>', '<int value="5"/>'), 2.0, 1 + x),
                tag("ite", holds, x, y),
                tag("switch", tag("case", holds, x), tag("case", tag("gt", x, y), y), 1.0),
            ]
        )
        # SCRAM checks the range that a formula could have, such as -1 to 1 for any sine.
        return tag("mul", size, tag("max", 0.01, tag("min", 2.4, factor)))
