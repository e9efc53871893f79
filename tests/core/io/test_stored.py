import pytest
from rfs.core import load
from stored_structure import STORED, assert_is_the_stored_structure


@pytest.mark.parametrize(
    "path", sorted([*STORED.glob("*.fold"), *STORED.glob("*.npz")]), ids=lambda path: path.name
)
def test_files_of_every_format_version_open_whole(path):
    assert_is_the_stored_structure(load(path), 1e-9)
