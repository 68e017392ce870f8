import pytest

from sizing.studies.sweep import local


@pytest.fixture
def solved(monkeypatch):
    """The config of each point that is searched in this process."""
    configs, solve = [], local.solve

    def watched(key, config, *rest):
        configs.append(config)
        return solve(key, config, *rest)

    monkeypatch.setattr(local, "solve", watched)
    return configs
