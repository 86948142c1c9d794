import json
import shutil

import pytest

from qcreport.records.archive import File
from qcreport.workflow.control.register import add_method
from qcreport.workflow.keys import unlock
from qcreport.workflow.workspace import Workspace
from tests.archive.laboratory import PASSPHRASE, set_up
from tests.control.support import ENTRY, NORMS


@pytest.fixture(scope="session")
def _bare(tmp_path_factory):
    return set_up(tmp_path_factory.mktemp("bare") / "workspace")


@pytest.fixture(scope="session")
def key(_bare):
    return unlock(_bare, None, PASSPHRASE)


@pytest.fixture
def bare(_bare, tmp_path, monkeypatch):
    """A workspace with an empty register. Commands use it by default."""
    monkeypatch.setenv("QCREPORT_PASSPHRASE", PASSPHRASE)
    return Workspace(shutil.copytree(_bare.folder, tmp_path / "workspace"))


@pytest.fixture
def lab(bare):
    """With the method M 1. At a content of 10: Δ = 1, σr = 0.2 and σR = 0.5, taken with the factor 1."""
    add_method(bare, ENTRY, [File("rules", "limits.toml", NORMS.encode())], lab_factor="1")
    return bare


@pytest.fixture
def told(cli):
    """The JSON of a command that must end with this status."""

    def call(*arguments, status=0):
        ran = cli(*arguments, "--json")
        assert ran.status == status, ran.err + ran.out
        return json.loads(ran.out)

    return call
