import os

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def own_cache(tmp_path_factory):
    """Tests neither read nor fill the user's cache."""
    os.environ["CRNBANK_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ.pop("CRNBANK_DB", None)
