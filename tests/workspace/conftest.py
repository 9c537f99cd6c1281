import pytest

from netsched_core.workspace.workspace import Workspace
from tests.support import tables

PLANS = """plan,project,start
           Current,M,T1
           Current,S,T1"""


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


@pytest.fixture
def opened(workspace):
    return workspace.open(workspace.studies.create("Two roads", tables(plans=PLANS)))
