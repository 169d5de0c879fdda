"""Runs the tests of tables that use Polars. They need pytest, pandas and pyarrow beside it."""

import sys
from pathlib import Path

import pytest

tests = Path(__file__).parents[1] / "python" / "test_tables.py"
sys.exit(pytest.main(["-q", "-p", "no:cacheprovider", "-k", "polars", str(tests)]))
