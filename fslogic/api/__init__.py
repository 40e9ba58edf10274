"""The Python interface. `fslogic` gives its names to users."""
