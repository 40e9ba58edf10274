"""Writing TEI P5."""
