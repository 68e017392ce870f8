"""What a reader says of a series that goes with the record: a forecast, a schedule or a sample."""

import re

from sizing.config.data import DataConfig
from sizing.readers.quality.checks import SHORT_RECORD, UNJUDGED

_DATA_KEY = re.compile(rf"(?<![\w/\\.-])data\.(?=({'|'.join(DataConfig.model_fields)})\b)")


def retold(message: str, table: str) -> str:
    """The reader speaks of the keys of [data], whatever table it was given."""
    return f"{table}: {_DATA_KEY.sub(table + '.', message)}"


def is_about_coverage(warning: str) -> bool:
    """Such a series need not be a year long, nor free of gaps."""
    return warning.startswith(SHORT_RECORD) or warning.endswith(UNJUDGED)
