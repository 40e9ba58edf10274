"""Answers for people: takes structures, findings and results, and gives text for a terminal or HTML.

Start at `answers`, which words each command's answer. `matrix` draws structures, and `report` builds the HTML page.

>>> from fslogic.render.markup import tag
>>> print(tag("p.faint", "<a, b>"))
<p class="faint">&lt;a, b&gt;</p>
"""
