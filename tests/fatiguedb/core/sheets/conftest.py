import pytest

from fatiguedb.core.sheets.files import read_tables


@pytest.fixture(scope="session")
def tables_in(tmp_path_factory):
    path = tmp_path_factory.mktemp("sheets") / "file"

    def read(data, **options):
        path.write_bytes(data)
        return read_tables(path, **options)

    return read
