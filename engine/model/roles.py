"""Tell from the equations which states make up each species, and which are resources.

A set of states that stays at 0 once it is there is a siphon (Angeli, De Leenheer and Sontag 2007).
A smallest siphon lives and dies as one: it is a species, such as juveniles with their adults. With
those set to 0, further siphons appear, and more once the supply from outside is taken away. These
are species only if they can multiply by themselves. So a mutant and an immigrant are, and the
recovered of an epidemic and the nutrient of a chemostat are not.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from engine.arrays import Flags, Floats
from engine.model.calculus import THROUGH_ZERO, derivative, per_head
from engine.model.checks import delays_in
from engine.model.definition import Role
from engine.model.tree import ZERO, Call, Expr, Name, Number, replaced, walk
from engine.model.trials import TRIALS, Trials, far_and_wide, nearby, present_only

Group = frozenset[str]

_RARE = 1e-30
_MOST_COMPARED = 60
"""Once so many siphons have been met, the smallest ones among them will do."""

_LARGE = 12
"""The eigenvalues of a block with more states than this are found for only a few trials."""


class Roles(NamedTuple):
    of: dict[str, Role]
    species: list[Group]
    factors: Group  # the states that are a factor of their own rates
    exhaustible: Group  # the resources that can run out for good
    supplied: Group  # the states whose rate at 0 is positive


def read_roles(
    rates: Mapping[str, Sequence[Expr]],
    parameters: Mapping[str, float],
    starts: Mapping[str, float],
    stated: Mapping[str, Role],
    with_history: Collection[str],
) -> Roles:
    """`rates` holds each state's rate under every choice. `stated` roles are taken as they are."""
    reader = _Reader(rates, parameters, starts)
    free = frozenset(n for n in rates if stated.get(n, "species") == "species" and starts[n] >= 0)
    free -= {name for name in free if name not in stated and set(rates[name]) == {ZERO}}
    # Per head, a delayed birth is weighed against the head's own past, which must be known.
    factors = frozenset(
        name
        for name in free
        if all(_is_factor(rate, name, name in with_history) for rate in rates[name])
        and (name in stated or reader.survives_a_crash(name))
    )
    species = [frozenset([name]) for name in factors] + reader.species(free - factors, factors)
    species += [frozenset([n]) for n in free.difference(*species) if n in stated]
    living = Group().union(*species)
    alone = (name for group in species if len(group) == 1 for name in group - stated.keys())
    exhaustible = frozenset(name for name in alone if reader.is_only_used(name, living))
    species, living = [group for group in species if not group & exhaustible], living - exhaustible
    # What only relaxes to 0, as u' = 1 - exp(u) does, is no population; nor is Droop's quota.
    lone = (n for group in species if len(group) == 1 for n in group - stated.keys())
    lone = (n for n in lone if n in factors or reader.divides_out(n))
    implicit = (n for n in lone if not all(_is_written_as_factor(rate, n) for rate in rates[n]))
    inert = frozenset(name for name in implicit if not reader.multiplies(frozenset([name])))
    species = [group for group in species if not group & inert]
    living, factors = living - inert, factors - inert
    supplied = frozenset(n for n in free - factors if reader.is_supplied(n))
    resources = exhaustible | reader.kept_up(supplied, living | exhaustible) if species else Group()
    roles: dict[str, Role] = {
        name: "species" if name in living else "resource" if name in resources else "other"
        for name in rates
    }
    return Roles(roles | dict(stated), species, factors, exhaustible, supplied)


def _is_factor(rate: Expr, name: str, has_history: bool) -> bool:
    quotient = per_head(rate, name)
    is_born_late = quotient and set(delays_in(quotient)) - set(delays_in(rate))
    return quotient is not None and not (has_history and is_born_late)


def _is_written_as_factor(rate: Expr, name: str) -> bool:
    """Not only by way of a function that is 0 at 0."""
    functions = (n for n in walk(rate) if isinstance(n, Call) and n.op in {"exp", *THROUGH_ZERO})
    return per_head(replaced(rate, dict.fromkeys(functions, Name("?"))), name) is not None


class _Reader:
    def __init__(
        self,
        rates: Mapping[str, Sequence[Expr]],
        parameters: Mapping[str, float],
        starts: Mapping[str, float],
    ) -> None:
        self._rates = rates
        self._inputs = {
            name: Group().union(*(rate.names for rate in rates[name])) & rates.keys()
            for name in rates
        }
        self._usual = Trials(parameters, starts)
        self._near = Trials(nearby(parameters), starts)
        self._larger = Trials({n: x / 0.9 for n, x in nearby(parameters).items()}, starts)
        self._wide = Trials(far_and_wide(parameters), starts)
        self._vanishes, self._growth = cache(self._try_vanishing), cache(self._try_growth)

    def species(self, left: Group, factors: Group) -> list[Group]:
        """Among the states `left`, beside the `factors`, which are species already."""
        found: list[Group] = []
        gone = Group()
        # A predator's young are fed by its adults, even though they also need the prey.
        for without, net in ((Group(), False), (factors, False), (factors, True)):
            gone |= without
            while group := self._smallest_siphon(left, gone, net):
                closed = all(self._vanishes(name, group, False) for name in group)
                growth = self._growth(group)
                lives = growth != "none" if closed else growth == "multiplies"
                if lives and self._stays_positive(group, closed):
                    found.append(group)
                    gone |= group
                elif not net:  # it dies with what feeds it
                    gone |= group
                left -= group
        return found

    def multiplies(self, group: Group) -> bool:
        return self._growth(group) == "multiplies"

    def survives_a_crash(self, name: str) -> bool:
        """After a crash the terms from its past outweigh the rest, so none may be a loss."""
        for rate in self._rates[name]:
            quotient = per_head(rate, name) or ZERO
            own = set(delays_in(quotient)) - set(delays_in(rate))
            crashed = replaced(quotient, {delay: Number(1e30) * delay.args[0] for delay in own})
            if own and not (self._near(crashed) > -1e20).all():
                return False
        return True

    def is_supplied(self, name: str) -> bool:
        """A new parameter is 1, and a term such as 1 - 1/D may be meant for either side of that."""
        sides = self._near, self._usual, self._larger
        tries = (self._values(name, trials, {name: 0.0}) for trials in sides)
        return any((supplies >= 0).all() and (supplies > 0).any() for supplies in tries)

    def kept_up(self, supplied: Group, mortal: Group) -> Group:
        """Those that stay supplied although the states that can fall below 0 do so."""
        others = self._rates.keys() - supplied - mortal
        signed = [n for n in others if (self._values(n, self._near, {n: 0.0}) < 0).any()]
        negated = self._near.scaled(signed, -1)
        falls = (n for n in supplied if (self._values(n, self._near, negated | {n: 0.0}) < 0).any())
        return supplied.difference(falls) if signed else supplied

    def is_only_used(self, name: str, living: Group) -> bool:
        """It never grows, and a species grows on it."""
        sparse = self._wide.scaled(self._inputs[name], 1e-12)
        if any((self._values(name, self._wide, fixed) > 0).any() for fixed in (sparse, {})):
            return False
        users = (rate for user in living - {name} for rate in self._rates[user])
        return any((self._near(derivative(present_only(r), name)) > 0).any() for r in users)

    def _smallest_siphon(self, left: Group, gone: Group, net: bool) -> Group:
        """Where two overlap, as an infection does with its vector, the one that holds less life."""
        largest = self._largest_siphon(left, gone, net)
        pending, seen, smallest = [largest] if largest else [], {largest}, list[Group]()
        while pending and not (smallest and len(seen) > _MOST_COMPARED):
            siphon = pending.pop()
            parts = (self._largest_siphon(siphon - {name}, gone, net) for name in sorted(siphon))
            if not (inner := [part for part in parts if part]):
                smallest.append(siphon)
            pending += [part for part in dict.fromkeys(inner) if part not in seen]
            seen.update(inner)

        def merit(siphon: Group) -> tuple[bool, bool]:
            breeders = (self.multiplies(frozenset([name])) for name in siphon)
            return self._growth(siphon) != "none", not any(breeders)

        return max(smallest, key=merit) if len(smallest) > 1 else next(iter(smallest), Group())

    def _largest_siphon(self, within: Group, gone: Group, net: bool) -> Group:
        while fed := {
            name
            for name in within
            if not self._vanishes(name, (within | gone) & self._inputs[name], net)
        }:
            within -= fed
        return within

    def _try_vanishing(self, name: str, zeroed: Group, net: bool) -> bool:
        """With `net`, apart from the supply. 0/0 counts as 0."""
        values = np.nan_to_num(self._values(name, self._near, self._near.scaled(zeroed, 0)))
        return bool((values == (self._supply(name) if net else 0)).all())

    def _supply(self, name: str) -> Floats:
        """Its rate when every state is 0."""
        return np.nan_to_num(self._values(name, self._near, self._near.scaled(self._rates, 0)))

    def _try_growth(self, group: Group) -> Literal["multiplies", "declines", "none"]:
        """What it can do by itself: while rare or, for one state, at any size with no others."""
        names, count = sorted(group), TRIALS if len(group) <= _LARGE else 8
        # Where a supply is written as q x/x, its slope so near 0 would be all rounding.
        is_cancelled = len(names) == 1 and self.divides_out(names[0])
        rare = self._wide.scaled(group, 1e-4 if is_cancelled else _RARE)
        matrix = np.zeros((count, len(names), len(names)))
        for i, name in enumerate(names):
            rate = present_only(self._rates[name][0])
            for other in group & rate.names:
                matrix[:, i, names.index(other)] = self._wide(derivative(rate, other), rare)[:count]
        matrix = np.clip(np.nan_to_num(matrix), -1e100, 1e100)
        leading = np.linalg.eigvals(matrix).real.max(axis=1)
        rounding = 1e-10 * np.abs(matrix).max(axis=(1, 2))
        sensible = self._keeps_signs(group)
        if (leading > rounding)[sensible[:count]].any():
            return "multiplies"
        if len(names) > 1:
            return "declines" if (leading < -rounding).any() else "none"
        slope = derivative(present_only(self._rates[names[0]][0]), names[0])
        others = self._wide.scaled(self._rates.keys() - group, 0)
        return "multiplies" if (self._wide(slope, others) > 1e-10)[sensible].any() else "declines"

    def divides_out(self, name: str) -> bool:
        """Its rate is undefined at 0, but tends to a supply there, as that of Droop's quota."""
        empty, rare, rarer = (
            self._values(name, self._near, self._near.scaled([name], share))
            for share in (0, _RARE, _RARE**2)
        )
        return bool(np.isnan(empty).all() and (rare > 0).all() and np.allclose(rare, rarer, atol=0))

    def _keeps_signs(self, group: Group) -> Flags:
        """The wide trials in which no coefficient, such as 1 - q, has left its usual sign."""
        products = (
            n for n in walk(*(self._rates[name][0] for name in group)) if isinstance(n, Call)
        )
        coefficients = {arg for node in products if node.op in "*/" for arg in node.args}
        kept = np.ones(TRIALS, dtype=bool)
        for part in coefficients:
            if isinstance(part, Call) and part.names.isdisjoint(self._rates):
                usual, tried = self._near(part), self._wide(part)
                kept &= ((usual < 0).any() | (tried >= 0)) & ((usual > 0).any() | (tried <= 0))
        return kept

    def _stays_positive(self, group: Group, closed: bool) -> bool:
        """No state of it is pushed below 0, but by a fixed harvest or by crowding.

        Those two exceptions would also let in oscillators such as Duffing's and Lorenz's. Their
        equations look the same with the signs reversed, which a population's never do.
        """
        sparse = self._near.scaled(self._rates, 1e-12)
        supplies = np.array([self._supply(name) for name in group][: 1 if len(group) == 1 else 0])
        if supplies.any():
            if (supplies > 0).any() and (supplies < 0).any():
                return False
            (name,) = group
            flows = self._values(name, self._near, {name: 0.0}) - supplies[0]
            return not (flows < 0).any() and not self._is_symmetric(group)

        def falls(fixed: Mapping[str, Floats]) -> bool:
            return any((self._values(n, self._near, {**fixed, n: 0.0}) < 0).any() for n in group)

        return not falls({}) or (
            (len(group) > 1 or not closed) and not falls(sparse) and not self._is_symmetric(group)
        )

    @np.errstate(invalid="ignore")  # a rate may be infinite, as with a division by 0
    def _is_symmetric(self, group: Group) -> bool:
        """Apart from any supply, the equations are the same for -x as for x, but not for 2 x."""

        def is_the_same(name: str, factor: float) -> bool:
            empty, once, scaled = (
                self._values(name, self._near, self._near.scaled(group, times))
                for times in (0, 1, factor)
            )
            return np.allclose(
                scaled - empty, (once - empty) * (factor if name in group else 1), 1e-6
            )

        odd, linear = (all(is_the_same(name, factor) for name in self._rates) for factor in (-1, 2))
        return odd and not linear

    def _values(self, name: str, trials: Trials, fixed: Mapping[str, Floats | float]) -> Floats:
        """Shape (choices, TRIALS)."""
        return np.array([trials(rate, fixed) for rate in self._rates[name]])
