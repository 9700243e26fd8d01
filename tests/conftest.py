import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from dipwise.cli.app import main

# The test processes share the cores, and torch's threads would spin while they wait for one.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def field():
    folder = os.environ.get("DIPWISE_FIELD_DATA")
    if not folder:
        pytest.skip("DIPWISE_FIELD_DATA does not point to the public field logs")
    return Path(folder)


@pytest.fixture
def run(capsys):
    """Run a command. A traceback fails the test, since only SystemExit is caught."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code, out=out, err=err)

    return run
