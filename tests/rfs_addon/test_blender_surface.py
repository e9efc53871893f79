from public_surface import blender_facts, recorded


def test_nothing_public_is_lost(context):
    assert recorded("blender") and sorted(recorded("blender") - blender_facts()) == []
