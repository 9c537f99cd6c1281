from collections import Counter

import pytest

from netsched_core import random_plan
from netsched_core.schedule import sampling
from netsched_core.schedule.limits import violations_of
from netsched_core.schedule.starts import starts_of
from tests.support import needs_shared, shared_study, study


@pytest.mark.parametrize("blind_draws", [200, 0])
def test_every_feasible_plan_is_about_as_likely(blind_draws, monkeypatch):
    monkeypatch.setattr(sampling, "_DRAWS_A_PLAN", blind_draws)
    own = study(rules="rule,project,other\nbefore,M,S")
    seen = Counter(tuple(plan.starts.values()) for plan in sampling.random_plans(own, 600))
    assert set(seen) == {("T1", "T2"), ("T1", "T3"), ("T2", "T3")}
    assert all(160 < times < 240 for times in seen.values())


@needs_shared
def test_a_seed_fixes_a_feasible_plan():
    large = shared_study("anaheim-60")
    one, again, other = (random_plan(large, seed) for seed in (1, 1, 2))
    assert one == again != other
    assert violations_of(large, starts_of(large, one)) == ()
