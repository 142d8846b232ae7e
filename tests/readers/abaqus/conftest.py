import pytest

from fepost.readers import abaqus
from fepost.settings import load_settings


@pytest.fixture
def read():
    return lambda paths, **options: abaqus.read(paths, load_settings(**options))


@pytest.fixture
def read_deck(tmp_path, read):
    def read_text(text, **options):
        (path := tmp_path / "job.inp").write_text(text)
        return read([path], **options)

    return read_text
