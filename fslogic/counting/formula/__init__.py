"""A formula whose weighted solutions are the structures of a type, each once. Start at `encoding`."""
