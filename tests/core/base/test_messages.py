import pickle
from pathlib import Path

import pytest
from foldables import square_twist
from rfs import core
from rfs.cli.wording import WORDING
from rfs.core import InputError, Notice, Place, diagnose
from rfs.core.base.messages import PYTHON_WORDING, REPAIR, Remedy


def test_each_front_end_words_the_remedy_and_leaves_the_finding_alone():
    finding = 'Sheet "rfs repair" is off by {figure}.'
    notice = Notice.from_finding(
        "off", finding, None, "move it", REPAIR, Remedy("precision", 0.002), move=0.1
    )
    assert notice.figures == {"move": 0.1} and WORDING.keys() == PYTHON_WORDING.keys()
    assert notice.within("a.svg").worded(WORDING) == (
        f"a.svg: {finding} Move it, repair the pattern (rfs repair), "
        "or accept small gaps with --precision 0.002."
    )
    assert "--" not in notice.message and notice.message.startswith(finding)


def test_a_diagnosis_has_its_remedies_and_figures_as_data():
    ring = diagnose(square_twist((1, 1, 1, 1)))[0]
    assert ring.figures["count"] == 1 and "bend" in [remedy.tool for remedy in ring.remedies]


def test_an_error_keeps_its_notice_in_another_process():
    error = pickle.loads(
        pickle.dumps(InputError(Notice.from_finding("k", "No.", Place(connections=(1,)), REPAIR)))
    )
    assert error.place.connections == (1,) and error.notice.remedies == (REPAIR,)


@pytest.mark.parametrize("flag", ["--bend", "--precision", "--branch", "--material", "rfs repair"])
def test_the_core_names_no_flag(flag):
    sources = list(Path(core.__file__).parent.rglob("*.py"))
    assert sources and [path.name for path in sources if flag in path.read_text(encoding="utf-8")] == []
