import pytest
from public_surface import command_facts, core_facts, recorded, signature_facts


@pytest.mark.parametrize(("topic", "facts"), [("core", core_facts), ("command", command_facts)])
def test_nothing_public_is_lost(topic, facts):
    assert recorded(topic) and sorted(recorded(topic) - facts()) == []


@pytest.mark.parametrize(
    ("later", "works"),
    [
        (lambda structure, frames=60, *, amount=1, material=None: None, True),
        (lambda structure, count=60, *, amount=1: None, False),
        (lambda structure, amount=1, frames=60: None, False),
        (lambda structure, frames=30, *, amount=1: None, False),
        (lambda structure, frames=60, *, material, amount=1: None, False),
    ],
)
def test_the_facts_of_a_signature_tell_an_addition_from_a_break(later, works):
    before = set(signature_facts("fold", lambda structure, frames=60, *, amount=1: None))
    assert (before <= set(signature_facts("fold", later))) == works
