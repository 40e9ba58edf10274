"""Places in HTML: with short, relative paths, and linked to what the page shows of them."""

import os
import re
from collections.abc import Iterable

from fslogic.model.places import Place
from fslogic.render.markup import Html, tag, unbroken


class Places:
    """Names these files from the working directory if it holds them all, and else from the nearest folder that does.

    A page is passed on, so it should neither tell where its author keeps things nor depend on that.
    """

    def __init__(self, files: Iterable[str] = ()) -> None:
        #: The id of the element that shows the declaration at each place.
        self.anchors: dict[Place, str] = {}
        #: The id of each type, for the places that several share, as all of one language in `feats.json` do.
        self.shared: dict[Place, dict[str | None, str]] = {}
        paths = {file: os.path.abspath(file) for file in set(files) if _is_path(file)}
        here = os.getcwd() if paths else ""
        try:
            top = os.path.commonpath([path if path == here else os.path.dirname(path) for path in paths.values()])
        except ValueError:  # there are none, or they are on several drives
            top = None
        is_below = top is not None and os.path.join(top, "").startswith(os.path.join(here, ""))
        top = here if is_below and os.path.dirname(here) != here else top
        #: The name of the folder that paths start from, unless it is the working directory.
        self.folder = os.path.basename(top) if top and top != here else None
        self._names = {
            file: (os.path.relpath(path, top) if top else os.path.basename(path)).replace(os.sep, "/")
            for file, path in paths.items()
        }
        # A message may name a file that is missing, and so has no place of its own.
        self._spellings = {os.path.join(top, ""): ""} if top and os.path.basename(top) else {}
        self._spellings |= {file: name for file, name in self._names.items() if file != name and os.path.dirname(file)}
        longest_first = sorted(self._spellings, key=len, reverse=True)
        self._spelt = re.compile(rf"(?<![\w./\\-])(?:{'|'.join(map(re.escape, longest_first)) or '(?!)'})")

    def name(self, file: str) -> str:
        return self._names.get(file, file)

    def shortened(self, text: str) -> str:
        """The text, with the files in it named as places name them."""
        return self._spelt.sub(lambda found: self._spellings[found[0]], text)

    def prose(self, text: str) -> Html:
        return unbroken(self.shortened(text))

    def text(self, place: Place) -> str:
        return str(place._replace(file=self.name(place.file)))

    def html(self, place: Place | None, linked: bool = True, about: str | None = None) -> Html | None:
        """`about` is the type that is meant, if the place has several."""
        if place is None:
            return None
        anchor = self.shared[place].get(about) if place in self.shared else self.anchors.get(place)
        text = unbroken(self.text(place))
        return tag("a.place", text, href=f"#{anchor}") if linked and anchor else tag("span.place.faint", text)


def _is_path(name: str) -> bool:
    """Whether it is no structure in the notation, nor a name such as `<text>`."""
    return os.path.isabs(name) or os.path.exists(name) or os.path.exists(name.rpartition("#")[0])
