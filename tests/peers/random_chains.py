"""Seeded PRISM models and properties that use every supported construct, with their declarations in any order."""

import random
import re
from dataclasses import dataclass

from spelling import either, spelled

SIZE = 3
ACTIONS = ["a", "b", "c"]


@dataclass
class Question:
    """A property, and one that Storm can read and that has the same value."""

    ours: str
    storms: str
    is_complement: bool = False
    # For a filter: its operation, and the states besides the initial ones over which it is applied to Storm's values.
    over: tuple[str, str] | None = None


class Chain:
    def __init__(self, seed: int) -> None:
        self.dice = dice = random.Random(seed)
        self.is_continuous = dice.random() < 0.5
        self.open_constant = dice.randint(1, 2)
        self.has_system = dice.random() < 0.15
        self.has_init = dice.random() < 0.15
        self.has_global = dice.random() < 0.3 and not self.has_system
        self.modules = [f"m{number}" for number in range(dice.randint(2 if self.has_system else 1, 3))]
        self.integers = [f"x{module}" for module in self.modules] + ["g"] * self.has_global
        self.truths = [f"y{module}" for module in self.modules]
        self.actions: set[str] = set()
        self.parts = [
            "const int K;",
            f"const N = K - K + {SIZE};",
            "const double half = K / (2 * K);",
            "const bool yes = N > 2;",
            f"formula count = {self.integer()};",
            f"formula busy = {self.condition()};",
        ]
        self.integers.append("count")
        self.truths.append("busy")
        self.parts += [f'label "{name}" = {self.condition()};' for name in ("red", "blue")]
        if self.has_global:
            self.parts.append(f"global g : [0..N]{self.initially('1')};")
        self.write_modules()
        self.parts += [self.rewards("cost"), self.rewards("gain")]
        if self.has_init:
            fixed = [f"x{module}={dice.randint(0, SIZE)}" for module in self.modules] + ["g=0"] * self.has_global
            self.parts.append(f"init {' & '.join(fixed)} endinit")
        if self.has_system:
            self.parts.append(f"system {self.system()} endsystem")

    def text(self, for_storm: bool) -> str:
        """Storm needs a name to be declared before it is used."""
        kinds = ["ctmc", "stochastic"] if self.is_continuous else ["dtmc", "probabilistic"]
        parts = [either(self.dice.choice(kinds), kinds[0]) + " // a comment", *self.parts]
        return spelled("\n".join(parts if for_storm else self.dice.sample(parts, len(parts))) + "\n", for_storm)

    def initially(self, value: str) -> str:
        return "" if self.has_init or self.dice.random() < 0.3 else f" init {value}"

    def integer(self, depth: int = 2) -> str:
        dice = self.dice
        if depth == 0 or dice.random() < 0.3:
            return dice.choice([*self.integers, *self.integers, "K", "N", "1", "2"])
        left, right, third = (self.integer(depth - 1) for _ in range(3))
        return dice.choice(
            [
                f"({left} + {right} * {third})",
                f"({left} - {right} - {third})",
                f"min({left}, {right}, {third})",
                f"max({left}, {right})",
                f"floor({left} / 2)",
                f"ceil({left} * half)",
                f"round({left} / 3)",
                f"mod(max({left}, 0), 3)",
                f"pow({left}, 2)",
                f"({self.condition(depth - 1)} ? {left} : {right})",
                f"(-{left} + N)",
                f"floor(log(max({left}, 1) + 0.5, 2))",
            ]
        )

    def condition(self, depth: int = 2) -> str:
        dice = self.dice
        if depth == 0 or dice.random() < 0.4:
            relation = dice.choice(["=", "!=", "<", "<=", ">", ">="])
            compared = f"({self.integer(min(depth, 1))} {relation} {self.integer(0)})"
            return dice.choice([compared, compared, compared, dice.choice(self.truths)])
        left, right, third = (self.condition(depth - 1) for _ in range(3))
        return dice.choice(
            [
                f"({left} | {right} & {third})",
                f"(!{left} | {right})",
                f"({left} & yes)",
                f"({left} => {right})",
                f"({left} ? {right} : {third})",
                either(f"({left} <=> {right})", f"({left} & {right} | !{left} & !{right})"),
                either(f"({left} => {right} => {third})", f"({left} => ({right} => {third}))"),
            ]
        )

    def update(self, module: str, may_write_global: bool) -> str:
        changes = [
            f"(x{module}'={self.dice.choice([f'mod(x{module}+1, N+1)', f'max(0, min(N, {self.integer(1)}))'])})",
            f"(y{module}'={self.dice.choice([f'!y{module}', self.condition(1)])})",
        ] + ["(g'=N-g)"] * may_write_global
        return " & ".join(self.dice.sample(changes, self.dice.choice([0, 1, 1, 1, 2, 2]))) or "true"

    def command(self, module: str) -> str:
        dice = self.dice
        action = dice.choice(["", "", "", *ACTIONS])
        self.actions.add(action)
        if self.is_continuous:
            rates = ["0.5", "2", "1e-1", "half * K", f"(x{module} + 1) / 4", f"pow(1.5, x{module})"]
            weights = dice.sample(rates, dice.randint(1, 3))
        else:
            share = f"(x{module} + 1) / 8"
            weights = dice.choice([["1"], ["half", "0.25", "1/4"], [share, f"1 - {share}"], ["0.1", "0.9"]])
        updates = [self.update(module, self.has_global and not action) for _ in weights]
        choices = " + ".join(f"{weight} : {update}" for weight, update in zip(weights, updates))
        guard = dice.choice(["true", self.condition(), self.condition(1)])
        return f"  [{action}] {guard} -> {updates[0] if weights == ['1'] else choices};"

    def write_modules(self) -> None:
        for module in self.modules:
            if module == "m1" and self.dice.random() < 0.4:
                self.parts.append("module m1 = m0 [xm0=xm1, xm1=xm0, ym0=ym1] endmodule")
                continue
            variables = [f"  x{module} : [0..N]{self.initially('K')};", f"  y{module} : bool{self.initially('yes')};"]
            commands = [self.command(module) for _ in range(self.dice.randint(2, 5))]
            self.parts.append("\n".join([f"module {module}", *variables, *commands, "endmodule"]))

    def actions_of(self, module: str) -> list[str]:
        text = next(part for part in self.parts if part.startswith(f"module {module}"))
        return self.actions_of("m0") if "= m0" in text else sorted(set(re.findall(r"\[([abc])\]", text)))

    def system(self) -> str:
        dice, whole, known = self.dice, "", set[str]()
        for module in dice.sample(self.modules, len(self.modules)):
            own, part = set(self.actions_of(module)), module
            if own and dice.random() < 0.5:
                changed, other = dice.choice(sorted(own)), dice.choice(sorted(self.actions - {""}))
                is_hidden = dice.random() < 0.5
                part = f"({module} / {{{changed}}})" if is_hidden else f"({module} {{{changed} <- {other}}})"
                own = own - {changed} | (set() if is_hidden else {other})
            operators = ["||", "|||", *(f"|[{action}]|" for action in sorted(own & known))]
            whole = f"({whole} {dice.choice(operators)} {part})" if whole else part
            known |= own
        return whole

    def rewards(self, name: str) -> str:
        items = [f"{self.condition(1)} : max({self.integer(1)}, 0) + half;", "true : 0.25;"]
        if not self.has_system:
            items += [
                f"[{action}] {self.condition(1)} : K;" for action in sorted(self.actions) if self.dice.random() < 0.5
            ]
        self.dice.shuffle(items)
        return f'rewards "{name}" {" ".join(items)} endrewards'

    def states(self, may_nest: bool = True) -> str:
        if may_nest and self.dice.random() < 0.15:
            # Storm decides a bound of 1 on the graph for F, but by a rounded sum for X.
            start = self.dice.choice(["P>=1 [ F", "P>0 [ F", "P>0 [ X", "P<0.4142 [ X", "P>=0.7071 [ F"])
            return f"({start} {self.states(False)} ])"
        return self.dice.choice(
            ['"red"', '"blue"', '(!"red")', '("red" & "blue")', self.condition(1), self.condition(1)]
        )

    def question(self) -> Question:
        dice, first, second = self.dice, self.states(), self.states()
        time = dice.choice(["0.5", "2", "K"] if self.is_continuous else ["1", "4", "K"])
        upper = dice.choice(["", f"<={time}"])
        window = dice.choice(["", f"<={time}", f"<{time}", f"[{time},5]"] + [f">={time}"] * self.is_continuous)
        # In discrete time, Storm lets a goal that comes before the window stand in for the left side of U.
        until = window if self.is_continuous else upper
        reward = dice.choice(['R{"cost"}', 'R{"gain"}'])
        same = dice.choice(
            [
                f"P=? [ X {first} ]",
                f"P=? [ F{window} {first} ]",
                f"P=? [ {first} U{until} {second} ]",
                f"P=? [ G {first} ]",
                f"S=? [ {first} ]",
                f"LRA=? [ {first} ]",
                f"T=? [ F {first} ]",
                f"{reward}=? [ F {first} ]",
                f"{reward}=? [ C<={time} ]",
                f"{reward}=? [ I={time} ]",
                f"{reward}=? [ S ]",
                f"{reward}=? [ C ]",
            ]
        )
        question = dice.choice(
            [Question(same, same)] * 12
            + [
                Question(f"P=? [ G{window} {first} ]", f"P=? [ F{window} !{first} ]", True),
                Question(f"P=? [ !({first} U{upper} {second}) ]", f"P=? [ {first} U{upper} {second} ]", True),
                Question(f"P=? [ {first} R{upper} {second} ]", f"P=? [ !{first} U{upper} !{second} ]", True),
                Question(
                    f"P=? [ {first} W{upper} {second} ]", f"P=? [ !{second} U{upper} (!{first} & !{second}) ]", True
                ),
                Question(f"(E [ {first} U {second} ] ? 1 : 0)", f"P>0 [ {first} U {second} ]"),
                Question(f"(A [ G {first} ] ? 1 : 0)", f"P<=0 [ F !{first} ]"),
            ]
        )
        if self.has_init or dice.random() < 0.3:
            operation, states = dice.choice(["min", "max", "sum", "avg"]), self.states(False)
            question.ours, question.over = (
                f'filter({operation}, {question.ours}, "init" | {states})',
                (operation, states),
            )
        return question
