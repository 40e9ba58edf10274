"""The answer of each command, in words on a `Page` and as the data of `--format json`."""
