"""Which of the values that a variable held is the answer."""

import pytest

from paretogof_lite.course.recorded_answers import Record, given_answers, records_in

RIGHT, OTHER = 0.25, 0.75
SETS, SHOWS = frozenset({"pvalue"}), frozenset()


@pytest.mark.parametrize(
    "cells",
    [
        pytest.param([(3, SETS, RIGHT), (4, SHOWS, RIGHT), (5, SETS, OTHER)], id="reused later"),
        pytest.param([(2, SETS, OTHER), (3, SETS, RIGHT)], id="used earlier"),
        pytest.param([(3, SETS, OTHER), (3, SHOWS, RIGHT)], id="mended within its task"),
        pytest.param(
            [(3, SETS, OTHER), (5, SHOWS, OTHER), (3, SETS, RIGHT)], id="mended afterwards"
        ),
        pytest.param([(3, SETS, RIGHT), (5, SETS, OTHER), (3, SHOWS, OTHER)], id="a plot redrawn"),
        pytest.param(
            [(2, SETS, OTHER), (4, SETS, RIGHT), (5, SETS, OTHER)], id="given further down"
        ),
        pytest.param([(0, SETS, OTHER), (0, SETS, RIGHT)], id="no headings"),
    ],
)
def test_an_answer_is_the_value_at_the_end_of_its_own_task(cells):
    """The cells stand in the order in which they ran. `pvalue` belongs to task 3."""
    records = [
        Record(count, count, task, assigned, False, "", {"pvalue": value})
        for count, (task, assigned, value) in enumerate(cells, 1)
    ]
    assert given_answers(records) == {"pvalue": RIGHT}


@pytest.mark.parametrize("words", ["see above.", "3", "[1]", '"two"', '{"a": 1}', "{", "", "null"])
def test_a_students_own_words_for_the_marker_are_no_record(words):
    assert not list(records_in(f"For the marker: {words}\n", 1, 1, SHOWS))
