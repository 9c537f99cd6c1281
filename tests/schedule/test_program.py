import pytest

from netsched_core.schedule.choices import Choices
from netsched_core.schedule.program import StartProgram, UndecidedError
from netsched_core.search.run import RunOver
from tests.support import study


@pytest.fixture
def needs_a_cut():
    """Its one plan keeps to every linear limit, and breaks keep_connected."""
    own = study(periods="period,hours\nT1,1", settings="setting,value\nkeep_connected,yes")
    return StartProgram(Choices(own))


def test_cuts_go_on_until_no_plan_is_left(needs_a_cut):
    assert needs_a_cut.solve() is None


def test_one_time_limit_covers_all_the_solves(needs_a_cut):
    with pytest.raises(UndecidedError):
        needs_a_cut.solve(seconds=1e-9)


def test_a_run_can_stop_between_solves(needs_a_cut):
    def stop():
        raise RunOver

    with pytest.raises(RunOver):
        needs_a_cut.solve(between_solves=stop)
