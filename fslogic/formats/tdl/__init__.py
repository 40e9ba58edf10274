"""DELPH-IN type descriptions, read with PyDelphin. Start at `reading`."""
