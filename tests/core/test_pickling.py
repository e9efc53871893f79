import pickle
from dataclasses import replace

import numpy as np
from foldables import miura, noisy
from rfs.core import Stage, fold


def test_a_motion_goes_to_another_process_with_its_trajectory():
    structure = replace(noisy(miura(4, 4), 1e-4, 0), stages=[Stage("All", stiffness={})], metadata={"a": "b"})
    motion = fold(structure, 5)
    copy = pickle.loads(pickle.dumps(motion))
    assert copy.structure.metadata == {"a": "b"} and copy.structure.stages[0].name == "All"
    assert np.array_equal(copy.trajectory.positions_at(0.3), motion.trajectory.positions_at(0.3))
