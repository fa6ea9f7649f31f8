import pytest

from testing.formats.choices import Choices
from testing.formats.files import read_file
from tests.testing.formats.exports import stored_from


@pytest.fixture
def export(tmp_path):
    """Opens text or bytes as a machine's export, with a user's answers."""

    def read(data, columns=None, words=None, skip=False, **settings):
        (tmp_path / "file").write_bytes(data.encode() if isinstance(data, str) else data)
        choices = Choices(columns or {}, settings, skip, words=words or {})
        return read_file(tmp_path / "file", choices, "readings")

    return read


@pytest.fixture
def stored(export):
    """The columns that an import of it would store."""
    return lambda *given, **answers: stored_from(export(*given, **answers))
