import io
import os
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from tests.support.influx import Influxd
from zafra.cli.app import main
from zafra_core.store import EmbeddedStore

# Some tests ask CoolProp for gases, and these equations would take nine tenths of its loading.
os.environ.setdefault("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The soak mostly waits. Run last, it would leave the other workers idle."""
    items.sort(key=lambda item: item.path.name != "test_soak.py")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def store(tmp_path):
    opened = EmbeddedStore(tmp_path / "store")
    yield opened
    opened.close()


@pytest.fixture(scope="session")
def influxd(tmp_path_factory):
    with Influxd(tmp_path_factory.mktemp("influxd")) as server:
        yield server


@pytest.fixture
def zafra(monkeypatch, capsys):
    """Runs a command in this process, which spares the time that the libraries take to load."""

    def run(*arguments, stdin=""):
        monkeypatch.setattr(sys, "argv", ["zafra", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode()), "cp1252"))
        with pytest.raises(SystemExit) as ended:
            main()
        return Outcome(ended.value.code or 0, *capsys.readouterr())

    return run
