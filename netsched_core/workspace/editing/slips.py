"""Writes a slip into the inputs: the project's new length, and a latest finish that allows it."""

from netsched_core.schedule.layout import Start
from netsched_core.study.tables import Table, Tables
from netsched_core.workspace.editing.edits import row_of, whole_table, with_cells


def with_slip(tables: Tables, was: Start, now: Start) -> dict[str, Table]:
    """The tables that change. A project that only starts later may change none."""
    before, project = was.project, now.project
    changed: dict[str, Table] = {}

    def cell(name: str, column: str) -> tuple[Table, int, str]:
        table = changed.get(name) or whole_table(tables, name)
        option = {"option": project.option} if name == "closure_options" else {}
        row = row_of(table, project=project.id, **option) or 0
        return table, row, str(table.cells.at[row, column])

    def write(name: str, column: str, text: str) -> None:
        table, row, _ = cell(name, column)
        changed[name] = with_cells(table, [(row, column, text)])

    if (before.latest_finish, before.latest_day) != (project.latest_finish, project.latest_day):
        period = now.timeline.periods[project.latest_finish]
        write("projects", "latest_finish", str(project.latest_day or period.name))
    if extra := project.duration - before.duration:
        name = "closure_options" if project.option else "projects"
        lengths = project.days or (project.duration,)
        write(name, "days" if project.days else "duration", "; ".join(map(str, lengths)))
        if ";" in cell(name, "cost")[2]:
            write(name, "cost", "; ".join(f"{amount:.15g}" for amount in project.cost))
        factors = cell(name, "capacity_during")[2].strip("; ")
        if ";" in factors and not project.days:
            write(name, "capacity_during", factors + f"; {factors.split(';')[-1].strip()}" * extra)
    return changed
