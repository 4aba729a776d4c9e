import re

import pytest

from paretogof_lite.chapters.selfcheck import check, fingerprint


@pytest.mark.parametrize("value", [0.0952381, -1.004999, 99.96, 325_172.4, 5])
def test_self_check_tells_right_from_wrong_and_reveals_nothing(value, capsys):
    for answer in (value, float(f"{value:.3g}"), value * 1.02, -value, 0, None, "many"):
        check(answer, fingerprint(value))
    lines = capsys.readouterr().out.splitlines()
    assert [line == "Correct." for line in lines] == [True] * 2 + [False] * 5
    assert not re.search(r"\d", "".join(lines))


@pytest.mark.parametrize(
    ("answer", "hint"),
    [
        (-0.1437, "sign"),
        (14.4, "looks like a percentage"),
        (0.001437, "hundred times too small"),
        (6.96, "reciprocal"),
        (0.14, "three significant digits"),
        (0.1, "three significant digits"),
        (0.2, "Check your working."),
        (0.151, "Check your working."),
        (0, "Check your working."),
        (1.7e308, "Check your working."),
        (5e-324, "Check your working."),
    ],
)
def test_the_hint_fits_the_slip(answer, hint, capsys):
    check(answer, fingerprint(0.1437))
    said = capsys.readouterr().out
    assert said.startswith("Not yet.") and hint in said
    assert ("digits" in said) == ("digits" in hint)


def test_any_answer_rounded_too_far_is_told_so(rng, capsys):
    for value in rng.choice([-1, 1], 200) * 10 ** rng.uniform(-6, 6, 200):
        for digits in (1, 2):
            check(float(f"{value:.{digits}g}"), fingerprint(value))
            said = capsys.readouterr().out
            assert said == "Correct.\n" or "three significant digits" in said


def test_released_fingerprints_stay(capsys):
    check(0.0952381, "5202e8fc66")
    check(-325_172.4, "c50529291c")
    check(0, "933305f987")
    assert capsys.readouterr().out == "Correct.\n" * 3
