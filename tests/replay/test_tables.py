import re

import pytest

from lemmacheck.trusted.replay.replay import CITING, RULES
from lemmacheck.trusted.replay.steps import Rejected


def test_a_valid_proof_is_accepted(case, valid):
    assert case(valid).replay()


def test_a_near_miss_is_rejected(case, invalid):
    miss = case(invalid)
    with pytest.raises(Rejected):
        miss.replay()


@pytest.mark.parametrize("rule", [*RULES, *CITING])
def test_a_rule_has_steps_to_accept_and_to_reject(tables, rule):
    for texts in tables:
        assert any(re.search(rf"^ *{rule}( \S+)?: ", text, re.MULTILINE) for text in texts.values())
