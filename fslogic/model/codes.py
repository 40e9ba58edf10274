"""The codes of findings. A test holds this table, `docs/findings.md` and the source together."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from fslogic.model.spelling import Vocabulary

Severity = Literal["error", "warning", "note"]
#: The gravest first.
SEVERITIES = ("error", "warning", "note")


class Code(NamedTuple):
    """A kind of finding: what it means, and what to do about it. `severity` is the one that `Finding.of` gives."""

    severity: Severity
    meaning: str
    help: str


CODES: dict[str, Code] = {
    # In structures
    "out-of-range": Code(
        "error", "A value lies outside the range of its feature.", "Correct the value, or add it to the range."
    ),
    "undeclared-feature": Code(
        "error", "The type has no such feature.", "Correct the name, or declare the feature for the type."
    ),
    "undeclared-type": Code(
        "error",
        "The declarations in force have no such type.",
        "Correct the name, declare the type, or name the file that declares it.",
    ),
    "no-language": Code(
        "error",
        "UD's feats.json has a table for each language, and none was chosen.",
        "Name one, as in feats.json#en, or start the name of the treebank with its code.",
    ),
    "abstract-type": Code(
        "error",
        "The type is abstract, so only its subtypes have instances.",
        "Give the structure one of the subtypes.",
    ),
    "too-many-values": Code(
        "error",
        "A single-valued feature has several values.",
        "Put alternatives in a vAlt, or declare the feature as a list, set or bag.",
    ),
    "missing-feature": Code(
        "warning", "An obligatory feature is not written.", "Write the feature, or let `fslogic extend` fill it in."
    ),
    "broken-constraint": Code(
        "error",
        "A constraint does not hold, or its consequent is not written.",
        "Change the structure or the constraint that the finding cites.",
    ),
    "clash": Code(
        "error", "Two things are said of one value that cannot both hold.", "Remove or correct one of the two."
    ),
    "bad-pointer": Code(
        "error",
        "A pointer has no target, or one of the wrong kind.",
        "Correct the pointer, or give --map for a remote file.",
    ),
    "malformed": Code(
        "error",
        "The markup is no feature structure.",
        "Correct the element, attribute or number that the finding names.",
    ),
    "empty-alternative": Code("warning", "No value fits one of the alternatives.", "Correct it, or leave it out."),
    "nothing-checked": Code(
        "warning", "The inputs gave no structure to judge.", "Name the files that hold the structures, or use --map."
    ),
    "duplicate-id": Code("warning", "An xml:id, or a row's name, is used twice.", "Give each an id of its own."),
    "ragged-row": Code(
        "warning", "A row of a table has too few cells, or only a name.", "Write each of its cells, or remove the row."
    ),
    "table-title": Code(
        "note", "A line above the header of a table is skipped.", "If it is the header, give each column a heading."
    ),
    "indistinguishable": Code(
        "warning", "Rows with different names have the same values.", "Correct a value, or add a feature."
    ),
    "datcat-mismatch": Code(
        "warning",
        "A name points to another data category than its declaration does.",
        "Point both to one category, or leave it to the declaration.",
    ),
    "unknown": Code(
        "warning",
        "A limit was reached, so there is no verdict.",
        "Make the question smaller, or allow more time if the limit is --timeout.",
    ),
    # In declarations
    "inconsistent-type": Code(
        "error", "The type has no valid structure.", "Remove or weaken one of the declarations that the finding cites."
    ),
    "circular-type": Code(
        "error",
        "Each valid structure of the type is cyclic or infinite.",
        "Make a feature of the loop optional, or give it a value that ends the loop.",
    ),
    "default-out-of-range": Code(
        "error",
        "A default lies outside the range of its feature.",
        "Correct the default, or add its value to the range.",
    ),
    "inheritance-cycle": Code("error", "A type inherits from itself.", "Remove one base type of the cycle."),
    "duplicate-type": Code("error", "A type is declared twice.", "Remove or rename one of the declarations."),
    "lone-label": Code(
        "warning",
        "A label stands once in its scope, so it shares nothing.",
        "Write it at both places on one side of the constraint, or remove it.",
    ),
    "suspicious-range": Code(
        "warning",
        "A range has symbols that were likely meant as binary values, a type, or a kind of value.",
        "Write the form that the finding gives, or put the symbols in single quotes.",
    ),
    "dead-feature": Code(
        "warning",
        "No valid structure of the type has the feature.",
        "Remove the feature, or correct the declarations that rule it out.",
    ),
    "dead-value": Code(
        "warning",
        "No valid structure of the type has this value of the range.",
        "Remove the value, or correct the declarations that rule it out.",
    ),
    "always-present": Code(
        "warning",
        "The feature is optional, yet every valid structure has it.",
        "Declare it obligatory, or correct the declarations that demand it.",
    ),
    "vacuous-constraint": Code(
        "warning",
        "The other declarations never let the left side of the constraint hold.",
        "Correct the left side, or remove the constraint.",
    ),
    "redundant-constraint": Code(
        "warning", "The constraint follows from the other declarations.", "Remove it: the same structures stay valid."
    ),
    "dead-default": Code(
        "warning",
        "A default never applies.",
        "Correct its condition, put it before the case that hides it, or remove it.",
    ),
    "skipped": Code(
        "note",
        "Some kinds of finding were not sought, or not in all types.",
        "Leave the work to the kinds that matter with --ignore, or check fewer types.",
    ),
    "overridden-type": Code(
        "note", "A text's header redeclares a type for that text alone.", "Check that text's declaration on its own."
    ),
    # In TDL
    "redefined": Code(
        "warning",
        "A type is defined again, and the last definition holds.",
        "Remove one definition, or add to the first with :+.",
    ),
    "dead-rule": Code(
        "warning",
        "A daughter of the rule is fed by no entry, and by no rule that is not dead.",
        "Add an entry that fits, or ask `fslogic unify --at` why one does not.",
    ),
    "self-feeding": Code(
        "warning",
        "A rule with one daughter and no affix can take its own output, directly or through other such rules.",
        "If that can go on, let the output differ from what the daughter demands.",
    ),
    "introduced-twice": Code(
        "warning",
        "Two unrelated types introduce one feature, which the LKB and PET refuse.",
        "Introduce the feature in a supertype of both.",
    ),
    "redundant-parent": Code(
        "warning", "Another parent of the type already implies this one.", "Remove it from the definition."
    ),
    "duplicate-instance": Code(
        "warning",
        "Two rules, or two entries, are the same but for their names.",
        "Remove one, since each analysis that uses it comes twice.",
    ),
    "missing-include": Code(
        "error",
        "A file that the grammar includes is not there, or may not be read.",
        "Correct its name, or make the file if a script writes it.",
    ),
    "unsupported": Code(
        "warning", "A construct of TDL is ignored.", "Test what depends on it with a grammar compiler."
    ),
    # Readings of real files
    "any-string": Code(
        "note",
        "A range that is an empty string is read as any string.",
        "Give --literal if the empty string alone is meant.",
    ),
    "collection-range": Code(
        "note",
        "A range that is a vColl is read as a collection of any size.",
        "Give --literal if that one collection is meant.",
    ),
    "binary-as-presence": Code(
        "note",
        "A binary for a feature without binary values is read as present or absent.",
        "Give --literal if the binary itself is meant.",
    ),
    "bare-text": Code(
        "note",
        "Text directly in f is read as a string, or as the value of the range with that spelling.",
        "Wrap it in string, symbol, numeric or binary to say which is meant.",
    ),
    "several-values": Code(
        "warning",
        "Several values for a feature that nothing declares are read as a list.",
        "Wrap them in a vColl or a vAlt, or declare the feature.",
    ),
    "other-kind": Code(
        "warning",
        "A value is spelled like the one that a rule or a pattern tests, but is of another kind.",
        "Write both as the same kind, or declare the feature.",
    ),
    "empty-symbol": Code(
        "note", "A symbol has an empty value, and is read as one with no letters.", "Give it a value."
    ),
    "bare-pointer": Code("note", "A pointer without # is read as an id in the same file.", "Write # before the id."),
    # From reading and writing
    "external-entity": Code(
        "warning", "An external entity is not read.", "Use xi:include, or declare the entity's text in the document."
    ),
    "loose-reading": Code(
        "warning",
        "A rel or mutExcl of TEI P4 may say more than is read.",
        "Say what is meant with an alternation, a negation or a collection.",
    ),
    "unfollowed-pointer": Code(
        "note", "A token points to a file that is not read.", "Give --map with a local copy of the file."
    ),
    "default-gave-way": Code(
        "note",
        "A default is not taken, since it would leave no valid structure or nest for ever.",
        "Write the value that is meant, or give the default a condition.",
    ),
    "not-replaced": Code(
        "warning",
        "A structure is left as it is, since editing it would lose something or change another.",
        "Edit it by hand, or if it comes from an include, extend the file that holds it.",
    ),
    "not-in-schematron": Code(
        "warning", "The Schematron schema does not test this.", "Run `fslogic validate` as well, which does."
    ),
    "not-in-p5": Code(
        "warning",
        "TEI P5 cannot say this, so the output means something else.",
        "Keep the original, or write the notation.",
    ),
    "rewritten-for-p5": Code(
        "note", "TEI P5 says the same in another form.", "Nothing needs to be done: the meaning is kept."
    ),
    "likely-typo": Code(
        "warning",
        "A rare name or value is close to a common one.",
        "Correct it in the data if it is a slip, and infer again.",
    ),
    "exception": Code(
        "warning",
        "A structure breaks a rule that nearly all others obey.",
        "Correct it in the data if it is a mistake, and infer again.",
    ),
    "untyped-structure": Code(
        "note", "Untyped structures are declared under a stand-in type name.", "Name their type with --type."
    ),
}


def unknown_codes(ignored: Iterable[str]) -> Iterator[str]:
    """A warning for each of these words that is not the code of a finding."""
    for word in sorted(set(ignored) - CODES.keys()):
        hint = Vocabulary(CODES).hint(word) or "a finding ends with its code, in brackets"
        yield f"no finding has the code '{word}', so it cannot be ignored; {hint}"
