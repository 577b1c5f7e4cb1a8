import pytest

import ridekit as rk
from ridekit.data.datasets import describe_dataset


def test_missing_data_gives_the_fetch_command(tmp_path, monkeypatch):
    monkeypatch.setenv("RIDEKIT_DATA", str(tmp_path))
    with pytest.raises(rk.InputError, match="`ridekit fetch pisa`"):
        rk.data.paper_network("pisa")


def test_a_description_counts_missing_files_and_follows_the_contents(tmp_path, monkeypatch):
    monkeypatch.setenv("RIDEKIT_DATA", str(tmp_path))
    log = tmp_path / "tdrive" / "taxi_log_2008_by_id" / "1.txt"
    log.parent.mkdir(parents=True)
    log.write_text("a")
    before = describe_dataset("tdrive")
    log.write_text("b")
    assert (before["files"], before["missing_files"]) == (1, 10_356)
    assert describe_dataset("tdrive")["sha256"] != before["sha256"]


@pytest.mark.dataset("san-francisco")
def test_san_francisco_has_the_papers_nodes():
    network = rk.data.paper_network("san-francisco")
    assert len(network.node_points) == 174_956
    assert "387 of 175,343 nodes" in network.notes[-1]
