"""The 2019 report's single-level program with complementarity constraints (A.4-A.24).

It is the reference model, not the workhorse: solve it for a very small study, write it out for
another solver, or use it to audit a plan's traffic.
"""

from netsched_core.search.mpcc.auditing import Audit, Residual, audit
from netsched_core.search.mpcc.files import write_program
from netsched_core.search.mpcc.method import solve_mpcc
from netsched_core.search.mpcc.size import MOST_TO_SOLVE, Size, refuse_unless_solvable, size_of

__all__ = [
    "MOST_TO_SOLVE",
    "Audit",
    "Residual",
    "Size",
    "audit",
    "refuse_unless_solvable",
    "size_of",
    "solve_mpcc",
    "write_program",
]
