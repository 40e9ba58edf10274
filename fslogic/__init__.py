"""Reasoning about TEI and ISO 24610 feature structures. What `__all__` names is public."""

__all__ = [
    "Description",
    "Error",
    "FeatureSystem",
    "InputError",
    "Structure",
    "Undecided",
    "complement",
    "from_nltk",
    "load",
    "parse",
    "read",
    "subsumes",
    "to_json",
    "to_nltk",
    "to_tei",
    "unify",
]

# Nothing is imported until it is used, not even `typing`, so that the command starts quickly.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from fslogic.api.descriptions import complement, from_nltk, parse, read, subsumes, to_json, to_nltk, to_tei, unify
    from fslogic.api.system import FeatureSystem, load
    from fslogic.model.errors import Error, InputError, Undecided
    from fslogic.model.values import Structure
    from fslogic.model.values import Value as Description
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'fslogic' has no attribute '{name}'")
        from fslogic.api import descriptions, system
        from fslogic.model import errors, values

        found = {**vars(errors), **vars(values), **vars(system), **vars(descriptions), "Description": values.Value}
        globals().update({public: found[public] for public in __all__})
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
