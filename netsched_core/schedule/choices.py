"""The scheduling problem as arrays: pick one option for each group, within linear limits."""

from collections.abc import Iterator, Sequence
from itertools import product

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netsched_core.arrays import Floats, Longs
from netsched_core.errors import NetschedError
from netsched_core.schedule.connections import Closed, Severance, closed_by, connections_of
from netsched_core.schedule.limits import Limit, limits_of
from netsched_core.schedule.starts import (
    Effect,
    Start,
    allowed_starts,
    combine_factors,
    plan_of,
    starts_of,
)
from netsched_core.study.model import Plan, Study

Selection = Longs
"""By group: its chosen option."""
State = NDArray[np.uint16]
"""By group: its phase in one period. All zeros is the base."""


def candidate_starts(
    study: Study, locked: Plan | None = None, not_before: str | None = None
) -> list[tuple[Start, ...]]:
    """By project: its allowed starts, given the planner's locks and first open period."""
    if not_before is not None and not_before not in study.period_index:
        raise NetschedError(f'There is no period "{not_before}" to replan from.')
    floor = 0 if not_before is None else study.period_index[not_before]
    fixed = starts_of(study, locked) if locked else ()
    candidates: list[tuple[Start, ...]] = []
    for index, project in enumerate(study.projects):
        if locked and project.id in locked.starts:
            candidates.append(() if fixed[index].faults else (fixed[index],))
        else:
            starts = allowed_starts(study, project)
            candidates.append(tuple(s for s in starts if s.first is None or s.first >= floor))
    return candidates


class Choices:
    """Each group's options, with what each does to the roads and uses of the limits.

    A *group* is a project, or several that `together` rules tie, which can only move as one. An
    *option* is a start for each member. A *phase* numbers one of a group's distinct effects on
    capacity, so a period's traffic depends only on its vector of phases.
    """

    def __init__(
        self, study: Study, candidates: Sequence[Sequence[Start]] | None = None, *, tie: bool = True
    ) -> None:
        self.study = study
        candidates = candidate_starts(study) if candidates is None else candidates
        self.candidates = candidates
        self.groups = _groups(study, tie)
        by_group = [_joint_options([candidates[p] for p in group]) for group in self.groups]
        self.options = [option for options in by_group for option in options]
        self.first_option = np.cumsum([0, *map(len, by_group)])
        self.group_of = np.repeat(np.arange(len(self.groups)), np.diff(self.first_option))

        self.phase = np.zeros((len(self.options), len(study.periods)), dtype=np.uint16)
        self.effects = [self._number_phases(group) for group in range(len(self.groups))]
        """By group and phase: each member's effect."""
        entries = np.array(
            [
                (group, phase, arc, *effect)
                for group, members in enumerate(self.groups)
                for phase, effects in enumerate(self.effects[group])
                for member, effect in zip(members, effects, strict=True)
                for arc in study.projects[member].arcs
            ]
        ).T
        self._entry_group, self._entry_phase, self._entry_arc = entries[:3].astype(np.int64)
        self._entry_standing, self._entry_work_zone = entries[3:]

        self.rows: list[tuple[Limit, int]] = [
            (limit, period)
            for limit in limits_of(study)
            for period in np.flatnonzero(np.isfinite(limit.bound)).tolist()
        ]
        """Each limit in each period where it binds."""
        self.allowance = np.array([limit.allowance[period] for limit, period in self.rows])
        self.usage = self._usage()
        """A sparse matrix, option by row."""

    def options_of(self, group: int) -> range:
        return range(self.first_option[group], self.first_option[group + 1])

    def states(self, selection: Selection) -> State:
        """Period by group."""
        return np.ascontiguousarray(self.phase[selection].T)

    def capacity_factors(self, state: State) -> Floats:
        live = state[self._entry_group] == self._entry_phase
        return combine_factors(
            len(self.study.network.link),
            self._entry_arc[live],
            self._entry_standing[live],
            self._entry_work_zone[live],
        )

    def load(self, selection: Selection) -> Floats:
        """By row: what the selection uses."""
        chosen = np.zeros(len(self.options))
        chosen[selection] = 1
        load: Floats = chosen @ self.usage
        return load

    def is_feasible(self, selection: Selection) -> bool:
        fits = (self.load(selection) <= self.allowance).all()
        return bool(fits) and next(self.severances(selection), None) is None

    def closed(self, state: State) -> Closed:
        return closed_by(
            effect
            for members, effects, phase in zip(self.groups, self.effects, state, strict=True)
            for effect in zip(members, effects[phase], strict=True)
        )

    def severances(self, selection: Selection) -> Iterator[tuple[int, Closed, Severance]]:
        """Each period in which the selection breaks `keep_connected`, with its closures."""
        if self.study.settings.keep_connected:
            for period, closed in enumerate(map(self.closed, self.states(selection))):
                if severance := connections_of(self.study).severance(period, closed):
                    yield period, closed, severance

    def plan(self, name: str, selection: Selection) -> Plan:
        return plan_of(self.study, name, [s for option in selection for s in self.options[option]])

    def selection(self, plan: Plan) -> Selection | None:
        """The plan as options, or None if one of its starts is not among them."""
        starts = starts_of(self.study, plan)
        chosen = []
        for group, members in enumerate(self.groups):
            wanted = tuple(starts[member] for member in members)
            chosen += [o for o in self.options_of(group) if self.options[o] == wanted][:1]
        return np.array(chosen, dtype=np.int64) if len(chosen) == len(self.groups) else None

    def _number_phases(self, group: int) -> list[tuple[Effect, ...]]:
        base = tuple(Effect(self.study.projects[p].capacity_before) for p in self.groups[group])
        numbers = {base: 0}
        for option in self.options_of(group):
            by_period = zip(*(start.effects for start in self.options[option]), strict=True)
            self.phase[option] = [numbers.setdefault(each, len(numbers)) for each in by_period]
        return list(numbers)

    def _usage(self) -> sparse.csr_array:
        rows_of: dict[Limit, list[int]] = {}
        for row, (limit, _) in enumerate(self.rows):
            rows_of.setdefault(limit, []).append(row)
        usage = sparse.lil_array((len(self.options), len(self.rows)))
        for group, members in enumerate(self.groups):
            concerned = [limit for limit in rows_of if any(p in limit.usage for p in members)]
            for option in self.options_of(group):
                for limit in concerned:
                    used = sum(
                        limit.usage[member](start)
                        for member, start in zip(members, self.options[option], strict=True)
                        if member in limit.usage
                    )
                    binding = np.asarray(used)[np.isfinite(limit.bound)]
                    usage.rows[option] += rows_of[limit]
                    usage.data[option] += binding.tolist()
        matrix = usage.tocsr()
        matrix.eliminate_zeros()
        return matrix


def _groups(study: Study, tie: bool) -> list[tuple[int, ...]]:
    ties: nx.Graph[int] = nx.empty_graph(len(study.projects))
    if tie:
        ties.add_edges_from((r.project, r.other) for r in study.rules if r.kind == "together")
    return sorted(tuple(sorted(group)) for group in nx.connected_components(ties))


def _joint_options(candidates: Sequence[Sequence[Start]]) -> list[tuple[Start, ...]]:
    """The ways for all members to start in the same period, or all be left out."""
    return [
        option
        for first in dict.fromkeys(start.first for start in candidates[0])
        for option in product(*([s for s in own if s.first == first] for own in candidates))
    ]
