import pytest

from lemmacheck.trusted.replay.steps import Rejected


def test_a_valid_proof_is_accepted(case, valid):
    assert case(valid).replay()


def test_a_near_miss_is_rejected(case, invalid):
    miss = case(invalid)
    with pytest.raises(Rejected):
        miss.replay()
