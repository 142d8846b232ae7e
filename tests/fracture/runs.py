"""`fepost crack`, run in this process."""

import contextlib
import io
import json
import shlex

from fepost.cli import main


def run(command):
    """The exit status, and what went to standard output and standard error."""
    out, errors = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors):
        status = main(["crack", *shlex.split(command)])
    return status, out.getvalue(), errors.getvalue()


def crack(command):
    """The JSON of a command that must succeed; NaN and Infinity are no JSON."""
    status, out, errors = run(command + " --json")
    assert status == 0, errors
    return json.loads(out, parse_constant=_refuse)


def _refuse(word):
    raise AssertionError(f"{word} in the JSON")
