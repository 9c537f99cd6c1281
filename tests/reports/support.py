"""A study whose costs can be worked by hand, and plans for it.

With fixed demand, 1,000 veh/h take 17.5 minutes. A period of 100 hours with main closed (25 min)
adds 12,500 veh-h, or $187,500; with side closed (20 min), $62,500. With both closed, 100,000 trips
are cut off: 200,000 veh-h, or $3M, and the shop loses its $500,000 for the period.
"""

from netsched_core.impacts.pricing import evaluate
from netsched_core.study.model import Plan
from tests.support import study

FIXED_DEMAND = "setting,value\nelasticity,0"
AWKWARD_TEXTS = ("=1+1", "<b>x</b>", "R&D &P", "<r>a&b</r>", "http://x", "{=A1}", "007", "Ü'\"")


def by_hand(**texts):
    usual = {
        "settings": FIXED_DEMAND,
        "periods": """period,hours,budget
                      T1,100,1000
                      T2,100,500
                      T3,100,0""",
        "projects": """project,name,type,links,duration,capacity_during,cost
                       M,Main,expansion,main,1,0,900
                       S,Side,rehabilitation,side,1,0,400""",
    }
    return study(**usual | texts)


def priced(of, name, **starts):
    return evaluate(of, Plan(name, starts))


def at_once_and_in_turn(of):
    return [priced(of, "At once", M="T1", S="T1"), priced(of, "In turn", M="T1", S="T2")]


def quoted(text):
    return '"' + text.replace('"', '""') + '"'


def named_all_through(text):
    """A study, and plans for it, in which a project, a period, a shop and a plan have this name."""
    cell = quoted(text)
    of = by_hand(
        periods=f"period,hours\n{cell},100\nT2,100",
        projects=f"project,name,links,duration,capacity_during,cost\n{cell},{cell},main,1,0,5",
        businesses=f"business,node,category\n{cell},B,{cell}",
    )
    return of, [evaluate(of, Plan(text, {text: text})), evaluate(of, Plan("Other", {text: "T2"}))]
