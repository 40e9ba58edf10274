"""Questions about many files."""
