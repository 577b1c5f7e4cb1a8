import pytest

from ridekit.data.datasets import dataset_files


def pytest_configure(config):
    config.addinivalue_line("markers", "dataset(name): the test reads this real data set, and skips without it")


def pytest_runtest_setup(item):
    for marker in item.iter_markers("dataset"):
        if not dataset_files(marker.args[0]):
            pytest.skip(f"the data set {marker.args[0]} is not in RIDEKIT_DATA")
