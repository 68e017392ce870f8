import pytest

from sizing.config.data import DataConfig
from sizing.readers.load import read_record


@pytest.fixture
def read(tmp_path):
    """Read text, bytes, or a dict of files, with keys of [data]."""

    def read(content, directions=(), **keys):
        files = content if isinstance(content, dict) else {"data.csv": content}
        for name, raw in files.items():
            (tmp_path / name).write_bytes(raw.encode() if isinstance(raw, str) else raw)
        data = DataConfig(file=[tmp_path / name for name in files], **keys)
        return read_record(data, directions=directions)

    return read
