"""A slip's preview, held against the study as it is once the slip is saved."""

import pytest

from netsched_core import NetschedError, evaluate
from netsched_core.analysis.moves.slip import slip_of, slipped
from netsched_core.impacts.moves import moved
from netsched_core.study.build import build_study
from netsched_core.workspace.editing.slips import with_slip
from tests.browser.planner import DATED, TOWN
from tests.support import table, tables

BY_DAY = {name: table(text) for name, text in (TOWN | DATED).items()}
PHASED = BY_DAY | {
    "projects": table(
        """project,links,days,capacity_during,cost,latest_finish
           007,ab,10; 11,0.5; 0,100; 900,2027-05-31
           12,dc,2,0,0,
           3,bc,30,0.5,0,"""
    )
}
AT_NIGHT = BY_DAY | {
    "closure_options": table("project,option,days,capacity_during,closed_at\n007,N,25,0,night"),
    "plans": table(
        """plan,project,start,option
           Current,007,2027-05-03,N
           Current,12,2027-06-07,
           Current,3,2027-07-05,"""
    ),
}
BY_PERIOD = tables(
    periods="period,hours\nT1,100\nT2,100\nT3,100\nT4,100",
    projects="""project,links,duration,capacity_during,cost,latest_finish
                007,main,2,0.5; 0,1; 3,T2
                12,side,1,0,0,""",
    plans="plan,project,start\nCurrent,007,T1\nCurrent,12,T3",
)


def slip(texts, finish, runs_longer=True):
    study = build_study(texts)
    plan = evaluate(study, "Current")
    now = slipped(study, plan.schedule[0], finish, runs_longer=runs_longer)
    return study, plan, now


@pytest.mark.parametrize("runs_longer", [True, False])
@pytest.mark.parametrize(
    ("texts", "finish"),
    [(BY_DAY, "2027-06-07"), (PHASED, "2027-06-10"), (AT_NIGHT, "2027-06-08"), (BY_PERIOD, "T4")],
)
def test_the_preview_is_what_saving_gives(texts, finish, runs_longer):
    study, plan, now = slip(texts, finish, runs_longer)
    preview = slip_of(study, plan.schedule, now)
    edited = build_study(texts | with_slip(texts, plan.schedule[0], now))
    after = evaluate(edited, moved(plan.plan, "007", now.text, now.project.option))
    saved = after.schedule[0]
    assert finish in (str(saved.last_day), edited.periods[saved.last].name)
    assert (saved.begin == plan.schedule[0].begin) == runs_longer
    assert saved.spending == pytest.approx(now.spending)
    assert saved.spending.sum() == pytest.approx(plan.schedule[0].spending.sum())
    assert preview.change == pytest.approx(after.disruption - plan.disruption, abs=0.01)
    assert (after.violations, preview.violations) == ((), ())
    assert [meeting.other.id for meeting in preview.collisions] == ["12"]


def test_a_collision_is_priced_as_by_hand():
    fixed = BY_PERIOD | {
        "settings": table("setting,value\nelasticity,0"),
        "businesses": tables()["businesses"],
    }
    study, plan, now = slip(fixed, "T3")
    (meeting,) = slip_of(study, plan.schedule, now).collisions
    # 1,000 trips of 17.5 minutes take 25 with main shut and 20 with side shut. With both, they
    # are cut off: 2 hours each, and the shop loses $5 a trip.
    assert meeting.runs == ((2, 3),)
    assert meeting.extra_per_hour == pytest.approx(15 * (2000 - 1000 * 10 / 60) + 5000)


def test_a_slip_names_the_days_the_roads_and_what_it_breaks():
    fair = table("blackout,start,end,projects\nCounty fair,2027-06-01,2027-06-03,007")
    study, plan, now = slip(BY_DAY | {"blackouts": fair}, "2027-07-06")
    found = slip_of(study, plan.schedule, now)
    (meeting,) = found.collisions
    assert [study.timeline.during(*run) for run in meeting.runs] == [
        "from Jun 7, 2027 to Jun 8, 2027"
    ]
    assert "South Road" in meeting.roads
    # The paving is beyond the closure, where no traffic is left to be held up.
    assert found.harmless == 1
    assert ["County fair" in violation.message for violation in found.violations] == [True]


@pytest.mark.parametrize(
    ("finish", "message"),
    [
        ("2027-05-23", "later than the planned one, May 23, 2027"),
        ("2029-01-01", "inside the calendar, from Mar 1, 2027 to Aug 31, 2027"),
        ("2027-06-02", "cannot finish on Jun 2, 2027, because its work pauses"),
    ],
)
def test_an_impossible_finish_is_explained(finish, message):
    pause = table("blackout,start,end,pause\nHoliday,2027-06-01,2027-06-03,yes")
    with pytest.raises(NetschedError, match=message):
        slip(BY_DAY | {"blackouts": pause}, finish)
