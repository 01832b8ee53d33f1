import gc

import pytest

from acq.daemon.heap import without_collecting


def test_collecting_is_taken_up_again_even_after_an_error():
    with pytest.raises(OSError, match="disk"), without_collecting():
        assert not gc.isenabled()
        raise OSError("disk full")
    assert gc.isenabled()
