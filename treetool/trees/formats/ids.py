"""Keeping the IDs in one output distinct, as export, TIGER-XML and CoNLL-U demand.

Files that are joined often repeat an ID, since each counts its sentences from 1.
"""

import re

from treetool.progress import log

SERIAL_NUMBER = re.compile(r"s?([0-9]{1,18})")  # an ID that only counts the sentences


class DistinctIds:
    """Remembers the IDs that have been written, and changes any that comes again."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._highest = 0  # of the serial numbers
        self._repeats: dict[str, int] = {}
        self._has_warned = False

    def __call__(self, name: str, warn: bool = True) -> str:
        """Give the name itself if it is new.

        Otherwise a serial number such as `7` or `s7` becomes the next free one, and any other
        name gets `_2`, `_3` and so on. The first such change is told, unless `warn` is false.
        """
        given, serial = name, SERIAL_NUMBER.fullmatch(name)
        number = int(serial[1]) if serial else 0
        while name in self._taken:
            if serial:
                number = self._highest = self._highest + 1
                name = f"{given[: serial.start(1)]}{number}"
            else:
                self._repeats[given] = self._repeats.get(given, 1) + 1
                name = f"{given}_{self._repeats[given]}"
        self._taken.add(name)
        self._highest = max(self._highest, number)
        if name != given and warn and not self._has_warned:
            self._has_warned = True
            log.warning(f"the ID {given} comes again; wrote {name}, and changed any other repeats")
        return name
