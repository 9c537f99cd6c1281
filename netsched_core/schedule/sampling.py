"""Random feasible plans: the report's yardstick for a schedule made without thought."""

from dataclasses import replace

import numpy as np

from netsched_core.schedule.choices import Choices, Selection
from netsched_core.schedule.diagnosis import feasible_choices
from netsched_core.study.model import Plan, Study

_DRAWS_A_PLAN = 200
_STEPS_A_GROUP = 20


def random_plan(study: Study, seed: int = 0) -> Plan:
    """A feasible plan drawn at random. The same seed gives the same plan."""
    return replace(random_plans(study, 1, seed)[0], name="Random")


def random_plans(study: Study, count: int, seed: int = 0) -> list[Plan]:
    choices, (selection, *_) = feasible_choices(study, known=study.plans)
    random = np.random.default_rng(seed)
    plans = []
    for number in range(1, count + 1):
        selection = random_selection(choices, selection, random)
        plans.append(choices.plan(f"Random {number}", selection))
    return plans


def random_selection(
    choices: Choices, feasible: Selection, random: np.random.Generator
) -> Selection:
    """Uniform over the feasible plans where blind draws find one; else a walk from `feasible`."""
    first, groups = choices.first_option, len(choices.groups)
    for draw in random.integers(first[:-1], first[1:], size=(_DRAWS_A_PLAN, groups)):
        if choices.is_feasible(draw):
            return np.asarray(draw)
    if groups == 1:
        return feasible
    # Redrawing two groups at once lets them trade money or places, and still favours no plan.
    selection = feasible.copy()
    uses = [choices.usage[first[group] : first[group + 1]].toarray() for group in range(groups)]
    room = choices.allowance - choices.load(selection)
    for _ in range(_STEPS_A_GROUP * groups // 2):
        one = int(random.integers(groups))
        two = (one + int(random.integers(1, groups))) % groups
        room += uses[one][selection[one] - first[one]] + uses[two][selection[two] - first[two]]
        fitting = np.argwhere((uses[one][:, None] + uses[two] <= room).all(axis=2))
        if len(fitting):
            selection[[one, two]] = first[[one, two]] + fitting[random.integers(len(fitting))]
        room -= uses[one][selection[one] - first[one]] + uses[two][selection[two] - first[two]]
    return selection if choices.is_feasible(selection) else feasible
