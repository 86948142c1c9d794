"""Tests against outside data that the project may not hold: real instrument files and published tables."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("QCREPORT_SHARED") or Path(__file__).parents[3] / "shared")
    if not (folder / "data").is_dir():
        if os.environ.get("QCREPORT_SHARED"):
            pytest.fail(f"QCREPORT_SHARED names {folder}, which has no data")
        pytest.skip("the outside reference data are not beside the checkout")
    return folder
