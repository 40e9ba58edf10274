"""Small TDL grammars as text, and edits to them: of a range, a statement, a parent, or where a feature comes in."""

import copy


def grammar(chance):
    """For each type its parents, the features that it introduces, and its statements as pairs of a path and a value."""
    types = {"string": (["*top*"], {}, []), "v": (["*top*"], {}, [])}
    for family, size in ("v", 5), ("b", 5), ("s", 4):
        names = [family]
        types.setdefault(family, (["*top*"], {}, []))
        for number in range(size):
            parents = chance.sample(names[number > 1 :], min(len(names), chance.choice([1, 2])))
            names.append(f"{family}{number}")
            types[names[-1]] = (parents, {}, [])
    for feature in FEATURES:
        types[chance.choice(_family(feature)[:3])][1][feature] = _value(chance, feature, general=True)
    for _ in range(chance.randrange(6)):
        _state(chance, types)
    return types


#: Each feature with the family of types that may have it, and that of its values.
FEATURES = {"A": "bv", "B": "bv", "T": "bt", "L": "sb", "R": "sb", "C": "sv"}
_PATHS = {"b": [["A", "B"], ["T"]], "s": [["L", "R"], ["C", "L.A", "L.B", "R.A"], ["L.T", "R.T"]]}


def _family(feature, side=0):
    family = FEATURES[feature][side]
    return [family, *(f"{family}{number}" for number in range(4))]


def _value(chance, path, general=False):
    feature = path.rpartition(".")[2]
    if feature == "T":
        return chance.choice(["string"] * 6 + ["*top*", "b"] if general else ['"x"', '"y"', "string", "v1"])
    return chance.choice(_family(feature, 1)[: 2 if general else None])


def _state(chance, types):
    name = chance.choice([name for name in types if name[0] in "bs" and name[1:].isdigit() and name[1] != "0"])
    paths = chance.choice(_PATHS[name[0]])
    if len(paths) > 1 and chance.random() < 0.4:
        tag = f"#t{chance.randrange(10**6)}"
        types[name][2].append([(path, tag) for path in chance.sample(paths, 2)])
    else:
        path = chance.choice(paths)
        types[name][2].append([(path, _value(chance, path))])


def instance(chance):
    """The body of an instance of a type that holds others."""
    pairs = []
    for number, paths in enumerate(chance.sample(_PATHS["s"], 2)):
        if chance.random() < 0.4:
            pairs += [(path, f"#i{number}") for path in chance.sample(paths, 2)]
        else:
            pairs.append((path := chance.choice(paths), _value(chance, path)))
    return " & ".join([chance.choice(_family("L")), *(f"[ {path} {value} ]" for path, value in pairs)])


def edited(chance, types):
    types = copy.deepcopy(types)
    kind = chance.choice(["state", "state", "range", "parent", "subtype", "introduce", "feature"])
    family = chance.choice("vbs")
    names = [name for name in types if name[0] == family and name != "string"]
    feature = chance.choice(list(FEATURES))
    owner = next(name for name in types if feature in types[name][1])
    if kind == "state":
        _state(chance, types)
    elif kind == "range":
        types[owner][1][feature] = _value(chance, feature, general=feature == "T")
    elif kind == "parent":
        above, below = sorted(chance.sample(names, 2), key=names.index)
        types[below][0][:] = dict.fromkeys([above, *types[below][0][: chance.randrange(3)]])
    elif kind == "subtype":
        types[f"{family}{len(types)}"] = (chance.sample(names, chance.choice([1, 2])), {}, [])
    elif kind == "introduce":
        types[chance.choice(_family(feature))][1][feature] = types[owner][1].pop(feature)
    else:
        types[chance.choice(names)][1]["N"] = "string"
    return types


def text(types):
    lines = []
    for name, (parents, features, statements) in types.items():
        pairs = [*features.items(), *(pair for statement in statements for pair in statement)]
        body = [f"[ {path} {value} ]" for path, value in pairs]
        lines.append(f"{name} := {' & '.join([*parents, *body])}.\n")
    return "".join(lines)
