import pytest


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch):
    """No test sees a network that another has cached."""
    monkeypatch.setenv("LOCOPT_HOME", str(tmp_path))
    return tmp_path / "cache" / "networks"
