"""`cached_property` without a lock.

In Python 3.11, each such property has one lock for all instances. Threads that ask different feature systems would
wait for each other past their time limits, and for ever if the work moves to the large stack while a lock is held.
"""

import functools
import sys
from contextlib import nullcontext
from typing import TYPE_CHECKING

__all__ = ["cached_property"]

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        def __init__(self, function):
            super().__init__(function)
            self.lock = nullcontext()
