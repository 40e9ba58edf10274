"""Answers for programs, as text."""

import sys
from collections.abc import Iterable, Sequence

from fslogic.formats.json_writer import dumps
from fslogic.model.errors import Error
from fslogic.model.findings import Finding


def json_text(data: object) -> str:
    # A count may have more digits than Python is willing to print.
    digits = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        return dumps(data, indent=2) + "\n"
    finally:
        sys.set_int_max_str_digits(digits)


def sarif_text(findings: Iterable[Finding], subject: str, failures: Sequence[Error] = ()) -> str:
    from fslogic.formats.sarif import sarif_log

    return json_text(sarif_log(findings, subject, failures))
