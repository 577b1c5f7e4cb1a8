import numpy as np

from ridekit.growing import Rows, with_room


def test_rows_keep_their_numbers_as_they_grow():
    rows = Rows(int, (2,))
    assert [rows.extend(np.full((10, 2), batch)) for batch in range(3)] == [0, 10, 20]
    rows.extend([[7, 8]])
    assert rows.all[[0, 29, 30]].tolist() == [[0, 0], [2, 2], [7, 8]]


def test_an_array_is_copied_only_when_it_is_full():
    array = np.arange(6).reshape(3, 2)
    assert np.shares_memory(with_room(array, 2, 1), array)
    longer = with_room(array, 2, 2)
    assert len(longer) >= 4
    assert longer[:2].tolist() == [[0, 1], [2, 3]]
