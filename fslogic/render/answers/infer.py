"""The answer of `infer` in JSON. In any other format, it is the declarations themselves."""

from fslogic.corpus.infer.infer import Inference
from fslogic.formats.convert import declarations_json
from fslogic.formats.json_writer import finding_json


def as_json(result: Inference) -> dict[str, object]:
    data = declarations_json(result.declarations)["types"]
    for decl in result.declarations.types:
        data[decl.name]["structures"] = result.totals[decl.name]
        for rule, written in zip(decl.rules, data[decl.name]["rules"], strict=True):
            written["support"] = result.support[decl.name, rule]
    return {"types": data, "findings": [finding_json(finding) for finding in result.findings]}
