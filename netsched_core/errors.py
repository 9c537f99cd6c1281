"""The failures that are the input's or the model's, not a bug's. Each reads as a full message."""


class NetschedError(Exception):
    """Base of every error that is meant to be shown to the planner as it stands."""


class NoFeasiblePlanError(NetschedError):
    """No plan meets the study's budgets, windows and rules. `causes` says why."""

    def __init__(self, causes: tuple[str, ...]) -> None:
        super().__init__(causes)
        self.causes = causes

    def __str__(self) -> str:
        return "\n".join(["This study has no feasible plan.", *self.causes])


class MethodError(NetschedError):
    """The chosen method cannot solve this study. The message names one that can."""


class ConvergenceError(NetschedError):
    """Traffic did not settle to the precision that a reported figure needs."""
