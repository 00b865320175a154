"""Fixtures that several areas share."""

import sys

import pytest

from mgflow.cli import main


@pytest.fixture
def call(monkeypatch, capsys):
    """Run a command in this process, and return its status and all that it printed."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["mgflow", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return call
