import pytest

from tests.browser.driver import Server
from tests.server.caller import Caller


@pytest.fixture(scope="session")
def plain_server(tmp_path_factory):
    """Without sign-in. A test that kills it starts it again."""
    started = Server(tmp_path_factory.mktemp("plain"))
    yield started
    started.kill()


@pytest.fixture
def caller(plain_server):
    return Caller(plain_server.url)
