"""The shipped pack, read once for all the tests. Do not change it."""

from borsa_rules.checker.pack import default_path, load_with_data

PACK, SHIPPED = load_with_data(default_path())
