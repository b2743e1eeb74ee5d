"""Messages as a reader of a page gets them."""

import pytest

from hubfinder.output.wording import without_flags


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (
            "The hub X (St. John's) lies far off. If it is misplaced, add --exclude 'St. John'",
            "The hub X (St. John's) lies far off.",
        ),
        (
            (
                "No hub for 1 region with no candidate under --candidates large --min-runway 3000 "
                "--paved: A. --fill-regions adds some, which --min-runway 500 keeps out."
            ),
            (
                "No hub for 1 region with no candidate among large airports with a paved runway "
                "of at least 3000 m: A."
            ),
        ),
        (
            "--min-runway 2000 leaves out 3 sites.",
            "The need for a runway of at least 2000 m leaves out 3 sites.",
        ),
        (
            (
                "--max-leg 900 cannot be met. --max-leg 1897 would work, and so would "
                "--national-hubs 4."
            ),
            (
                "A longest leg of 900 km cannot be met. A longest leg of 1897 km would work, "
                "and so would 4 national hubs."
            ),
        ),
        ("--cover 100% cannot be met.", "A cover of 100 % cannot be met."),
        ("--open-hubs is 90, but there are 8.", "The number of hubs is 90, but there are 8."),
        ("Likewise in 2 other regions: --fix A,B", "Likewise in 2 other regions."),
        ("a--fix.csv: the row --fixed. It was kept.", "a--fix.csv: the row --fixed. It was kept."),
    ],
)
def test_flags_become_words_and_advice_on_what_to_type_goes(message, words):
    assert without_flags(message) == words
