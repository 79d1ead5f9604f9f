import os

import pytest
from hypothesis import settings

from luxledger.reports.pdf.system_check import complaint

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_configure():
    if message := complaint():
        pytest.exit(message, 1)


@pytest.fixture(autouse=True)
def own_settings(tmp_path, monkeypatch):
    monkeypatch.setenv("LUXLEDGER_HOME", str(tmp_path / "settings"))
