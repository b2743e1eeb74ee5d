import shlex
import sys

import pytest

from hubfinder.text import quoted


@pytest.mark.parametrize(
    ("word", "on_windows"),
    [
        ("CYYZ", "CYYZ"),
        (r"C:\Python\python.exe", r"C:\Python\python.exe"),
        ("A,B", '"A,B"'),
        ("O'Hare & Co", '"O\'Hare & Co"'),
        ('{"CA-ON":15}', '"{""CA-ON"":15}"'),
        ("my folder\\", '"my folder\\\\"'),
        ("it's $5", "'it''s $5'"),
    ],
)
def test_a_word_is_quoted_for_the_shell_of_the_system(word, on_windows, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    assert shlex.split(quoted(word)) == [word]
    monkeypatch.setattr(sys, "platform", "win32")
    assert quoted(word) == on_windows
