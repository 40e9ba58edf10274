"""Reasoning about TEI and ISO 24610 feature structures. What `__all__` names is public; start at `load`.

>>> import fslogic
>>> fslogic.unify("[case=nom|acc]", "[case=~nom]")["case"]
'acc'
"""

from fslogic import released as released

__all__ = [
    "Description",
    "Error",
    "FeatureSystem",
    "InputError",
    "Structure",
    "Undecided",
    "complement",
    "convert",
    "counterexample",
    "describe",
    "dumps",
    "extend_document",
    "find",
    "from_json",
    "from_nltk",
    "infer",
    "load",
    "loads",
    "parse",
    "read",
    "subsumes",
    "to_element",
    "to_json",
    "to_nltk",
    "to_rows",
    "to_tei",
    "unify",
    "validate_files",
]

# Nothing is imported until it is used, not even `typing`, so that the command starts quickly.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from fslogic.api.descriptions import complement, counterexample, loads, parse, read, subsumes, unify
    from fslogic.api.exchange import from_json, from_nltk, to_element, to_json, to_nltk, to_rows, to_tei
    from fslogic.api.inputs import convert, describe, dumps, extend_document, find, infer, validate_files
    from fslogic.api.system import FeatureSystem, load
    from fslogic.model.errors import Error, InputError, Undecided
    from fslogic.model.values import Structure
    from fslogic.model.values import Value as Description
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'fslogic' has no attribute '{name}'")
        from fslogic.api import descriptions, exchange, inputs, system
        from fslogic.model import errors, values

        found = {"Description": values.Value}
        for module in errors, values, system, inputs, exchange, descriptions:
            found |= vars(module)
        globals().update({public: found[public] for public in __all__})
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
