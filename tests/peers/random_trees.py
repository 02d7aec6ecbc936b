"""Seeded Open-PSA models that use every supported construct, with their definitions in any order."""

import itertools
import math
import random
from dataclasses import dataclass, field

from spelling import either

MISSION = 100.0


def tag(element: str, *children: str, **attributes: object) -> str:
    written = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items() if value is not None)
    return f"<{element}{written}>{''.join(children)}</{element}>\n"


def real(value: float) -> str:
    return tag("float", value=repr(value))


def whole(value: int) -> str:
    return tag("int", value=value)


def bounded(expression: str, near: float) -> str:
    """SCRAM refuses a rate or a probability unless its own rough bounds on it are in range."""
    return tag("min", real(near * 2), tag("max", real(near / 2), expression))


def expanded(least: int, inputs: list[str]) -> str:
    """An `atleast`, written out. SCRAM 0.16.2 gets it wrong where simplifying makes two of its inputs the same."""
    return tag("or", *(tag("and", *chosen) for chosen in itertools.combinations(inputs, least)))


@dataclass
class Container:
    """A fault tree or a component."""

    path: str
    is_private: bool
    role: str | None
    definitions: list[str] = field(default_factory=list)


@dataclass
class Name:
    kind: str
    name: str
    home: Container | None
    is_private: bool


class Tree:
    """One model. Its top gate is `top`."""

    def __init__(self, seed: int) -> None:
        self.dice = dice = random.Random(seed)
        self.count = 0
        self.data: list[str] = []
        self.outer: list[str] = []
        self.phases: list[str] = []
        self.containers = [Container(f"tree{number}", False, None) for number in range(dice.randint(1, 2))]
        for number in range(dice.randint(0, 3)):
            parent, role = dice.choice(self.containers), dice.choice([None, "private", "public"])
            is_private = parent.is_private if role is None else role == "private"
            self.containers.append(Container(f"{parent.path}.part{number}", is_private, role))
        # SCRAM rewrites cut sets only under an approximation, so such a model is compared by that.
        self.rewrites_cut_sets = dice.random() < 0.1
        self.is_coherent = self.rewrites_cut_sets or dice.random() < 0.5
        events = [self.basic_event() for _ in range(dice.randint(4, 8))]
        houses = [self.house_event() for _ in range(dice.randint(0, 2))]
        members = [] if self.rewrites_cut_sets or dice.random() < 0.5 else self.common_cause()
        self.gates(events + houses + members)
        public = [event for event in events if not event.is_private]
        if len(public) >= 3 and (self.rewrites_cut_sets or dice.random() < 0.2):
            self.substitution(dice.sample(public, 3))
        if dice.random() < 0.2:
            self.alignment([house for house in houses if not house.is_private])

    def define(self, kind: str, home: Container | None, *body: str, **attributes: object) -> Name:
        self.count += 1
        name = f"{kind[0]}{self.dice.choice(['', '-', '_'])}{self.count}"
        role = self.dice.choice([None, None, "private", "public"]) if home else None
        label = tag("label", "a &amp; b") if self.dice.random() < 0.1 else ""
        (home.definitions if home else self.data).append(
            tag(f"define-{kind}", label, *body, name=name, role=role, **attributes)
        )
        return Name(kind, name, home, role == "private" if role else home is not None and home.is_private)

    def somewhere(self) -> Container | None:
        return self.dice.choice([None, *self.containers])

    def refer(self, to: Name, within: Container | None) -> str:
        name = to.name
        if to.home and ((to.is_private and to.home is not within) or self.dice.random() < 0.2):
            name = f"{to.home.path}.{name}"
        if to.kind != "parameter" and self.dice.random() < 0.3:
            return tag("event", name=name, type=self.dice.choice([None, to.kind]))
        return tag(to.kind, name=name)

    def condition(self, holds: bool, depth: int = 2) -> str:
        low, high = real(self.dice.uniform(0, 1)), real(self.dice.uniform(2, 3))
        match self.dice.randrange(6 if depth else 3):
            case 0:
                return tag("bool", value=str(holds).lower())
            case 1:
                return tag(self.dice.choice(["lt", "leq", "df"] if holds else ["gt", "geq", "eq"]), low, high)
            case 2:
                return tag(self.dice.choice(["eq", "leq", "geq"] if holds else ["df", "lt", "gt"]), low, low)
            case 3:
                return tag("not", self.condition(not holds, depth - 1))
            case 4:
                return tag("and", self.condition(True, depth - 1), self.condition(holds, depth - 1))
            case _:
                return tag("or", self.condition(holds, depth - 1), self.condition(False, depth - 1))

    def deviate(self, mean: float) -> str:
        bins = [tag("bin", real(mean * end), real(self.dice.uniform(1, 3))) for end in (1.0, 1.1)]
        unbounded = [
            tag("lognormal-deviate", real(mean), real(1.1), real(0.95)),
            tag("lognormal-deviate", real(math.log(mean)), real(0.1)),
            tag("gamma-deviate", real(100.0), real(mean / 100)),
            tag("beta-deviate", real(2.0), real(2 / mean - 2)),
        ]
        return self.dice.choice(
            [
                tag("uniform-deviate", real(mean * 0.9), real(mean * 1.1)),
                tag("normal-deviate", real(mean), real(mean / 100)),
                *(bounded(law, mean) for law in unbounded),
                tag("histogram", real(mean * 0.9), *bins),
            ]
        )

    def number(self, near: float, within: Container | None, depth: int = 2) -> str:
        """An expression whose value is near a number between 0 and 1."""
        dice = self.dice

        def inner(value: float) -> str:
            return self.number(value, within, depth - 1)

        match dice.randrange(15) if depth else 0:
            case 0 | 1:
                return real(near)
            case 2:
                home = self.somewhere()
                unit = dice.choice([None, "float"])
                return self.refer(self.define("parameter", home, self.number(near, home, depth - 1), unit=unit), within)
            case 3:
                return self.deviate(near)
            case 4:
                return tag("add", inner(near / 2), inner(near / 4), real(near / 4))
            case 5:
                return tag("sub", inner(near), real(near / 4), real(-near / 4))
            case 6:
                return dice.choice(
                    [tag("mul", inner(near / 3), tag("pi")), tag("div", inner(near), whole(2), real(0.5))]
                )
            case 7:
                return tag(dice.choice(["neg", "abs"]), real(-near))
            case 8:
                return tag(dice.choice(["min", "max", "mean"]), inner(near), inner(near / 2), real(near * 1.1))
            case 9:
                return bounded(tag(dice.choice(["sin", "tan", "asin", "atan", "sinh", "tanh"]), real(near)), near)
            case 10:
                name, argument = dice.choice(
                    [
                        ("exp", math.log(near)),
                        ("log", math.exp(near)),
                        ("log10", 10**near),
                        ("sqrt", near**2),
                        ("cos", math.acos(near)),
                        ("acos", math.cos(near)),
                    ]
                )
                return bounded(tag(name, real(argument)), near)
            case 11:
                factor = dice.choice(
                    [
                        tag("mod", whole(7), whole(3)),
                        tag("neg", tag("mod", whole(-7), whole(3))),
                        tag("floor", real(1.7)),
                        tag("ceil", real(0.2)),
                        tag("cosh", real(0.3)),
                        tag("pow", real(1.1), real(-1.5)),
                    ]
                )
                return bounded(tag("mul", factor, inner(near)), near)
            case 12:
                return tag("ite", self.condition(dice.random() < 0.5), inner(near), inner(near / 2))
            case _:
                cases = [tag("case", self.condition(dice.random() < 0.4), inner(near / share)) for share in (2, 3)]
                return tag("switch", *cases, inner(near))

    def basic_event(self) -> Name:
        dice, home = self.dice, self.somewhere()
        time = dice.choice([tag("system-mission-time"), tag("system-mission-time", unit="hours"), real(37.0)])

        def rate() -> str:
            return self.number(dice.uniform(1e-4, 4e-3), home)

        def chance() -> str:
            return real(dice.uniform(0.01, 0.9))

        period, first, repair = real(dice.uniform(15, 40)), real(dice.uniform(5, 45)), real(dice.uniform(0.05, 0.5))
        match dice.randrange(9):
            case 0 | 1:
                body = tag("exponential", rate(), time)
            case 2:
                body = tag("GLM", chance(), rate(), repair, time)
            case 3:
                shape = real(dice.uniform(0.5, 3))
                body = tag("Weibull", real(dice.uniform(100, 500)), shape, real(dice.uniform(0, 50)), time)
            case 4:
                body = tag("periodic-test", rate(), *dice.choice([[], [repair]]), period, first, time)
            case 5:
                test = [chance(), real(dice.uniform(1, 10)), tag("bool", value=dice.choice(["true", "false"]))]
                body = tag("periodic-test", rate(), rate(), repair, period, first, *test, chance(), chance(), time)
            case _:
                body = self.number(dice.uniform(0.01, 0.3), home)
        return self.define("basic-event", home, body)

    def constant(self) -> str:
        return tag("constant", value=self.dice.choice(["true", "false"]))

    def house_event(self) -> Name:
        return self.define("house-event", self.somewhere(), self.constant())

    def common_cause(self) -> list[Name]:
        dice = self.dice
        model, size = dice.choice(["beta-factor", "MGL", "alpha-factor", "phi-factor"]), dice.randint(2, 4)
        levels = {"beta-factor": [size], "MGL": list(range(2, size + 1))}.get(model, list(range(1, size + 1)))
        weights = [dice.uniform(0.1, 0.9) for _ in levels]
        total = sum(weights) if model in ("alpha-factor", "phi-factor") else 1
        has_levels = dice.random() < 0.7
        factors = [
            tag("factor", real(weight / total), level=level if has_levels else None)
            for level, weight in zip(levels, weights)
        ]
        if has_levels:
            dice.shuffle(factors)
        members = [Name("basic-event", f"member{number}", None, False) for number in range(size)]
        listed = tag("members", *(tag("basic-event", name=member.name) for member in members))
        law = tag("distribution", self.number(dice.uniform(0.01, 0.2), None))
        given = factors[0] if model == "beta-factor" else tag("factors", *factors)
        self.outer.append(tag("define-CCF-group", listed, law, given, name="group", model=model))
        return members

    def formula(self, names: list[Name], within: Container, depth: int = 1) -> str:
        dice = self.dice
        kind = dice.choice(
            ["and", "or", "or", "atleast"]
            + ([] if self.is_coherent else ["not", "xor", "nand", "nor", "iff", "imply", "cardinality"])
        )
        count = {"not": 1, "xor": 2, "iff": 2, "imply": 2, "atleast": 4, "cardinality": 4}.get(kind, dice.randint(2, 3))
        # The newest gate is always an input, so that all of them count.
        chosen = [names[-1], *dice.sample(names[:-1], count - 1)] if depth else dice.sample(names, count)
        inputs = [self.refer(name, within) for name in chosen]
        if depth and count > 1 and dice.random() < 0.4:
            inputs[-1] = self.formula(names, within, 0) if dice.random() < 0.9 else tag("not", tag("not", inputs[-1]))
        dice.shuffle(inputs)
        match kind:
            case "atleast":
                least = dice.randint(2, 3)
                return either(tag(kind, *inputs, min=least), expanded(least, inputs))
            case "iff":
                return either(tag(kind, *inputs), tag("not", tag("xor", *inputs)))
            case "imply":
                return either(tag(kind, *inputs), tag("or", tag("not", inputs[0]), inputs[1]))
            case "cardinality":
                between = tag("and", tag("or", *inputs), tag("not", expanded(3, inputs)))
                return either(tag(kind, *inputs, min=1, max=2), between)
            case _:
                return tag(kind, *inputs)

    def gates(self, names: list[Name]) -> None:
        self.dice.shuffle(names)
        for _ in range(self.dice.randint(1, 5)):
            home = self.dice.choice(self.containers)
            names.append(self.define("gate", home, self.formula(names, home)))
        home = self.containers[0]
        home.definitions.append(tag("define-gate", self.formula(names, home), name="top"))

    def substitution(self, events: list[Name]) -> None:
        first, second, third = (tag("basic-event", name=event.name) for event in events)
        if self.rewrites_cut_sets:
            source = tag("source", *self.dice.choice([[first], [first, second]]))
            parts = [tag("hypothesis", tag("and", first, second)), source, tag("target", third)]
        else:
            target = self.dice.choice([third, tag("constant", value="false")])
            parts = [tag("hypothesis", tag(self.dice.choice(["and", "or"]), first, second)), tag("target", target)]
        self.outer.append(tag("define-substitution", *parts, name="rule"))

    def alignment(self, houses: list[Name]) -> None:
        self.phases = ["running", "outage"]
        phases = []
        for phase, fraction in zip(self.phases, (0.75, 0.25)):
            settings = [tag("set-house-event", self.constant(), name=house.name) for house in houses]
            phases.append(tag("define-phase", *settings[: self.dice.randint(0, 2)], name=phase, time_fraction=fraction))
        self.outer.append(tag("define-alignment", *phases, name="year"))

    def written(self, container: Container) -> str:
        inner = [self.written(own) for own in self.containers if own.path.rpartition(".")[0] == container.path]
        parts = container.definitions + inner
        self.dice.shuffle(parts)
        parent, _, name = container.path.rpartition(".")
        return tag("define-component" if parent else "define-fault-tree", *parts, name=name, role=container.role)

    def files(self) -> list[str]:
        """The model, spread over one to three files. Pass each through `spelled`."""
        parts = [self.written(container) for container in self.containers if "." not in container.path]
        parts += self.outer + [tag("model-data", definition) for definition in self.data]
        self.dice.shuffle(parts)
        count = self.dice.randint(1, 3)
        return ["".join(parts[number::count]) for number in range(count)]
