"""Questions about the rules of the ERG and of Abui, beside the time that PyDelphin takes to parse their files."""

from tests.bench import Figure
from tests.bench.tdl import PARSE, REAL, _run

ERG, ABUI = (REAL / name / "ace" / "config.tdl" for name in ("erg", "abui"))
NONLOCAL = "[] -> [SYNSEM=[NONLOC=#1], DTR=[SYNSEM=[NONLOC=#1]]]"


def run():
    if not REAL.is_dir():
        return
    questions = [
        (ERG, ["rules", ERG], "392 rules"),
        (ERG, ["rules", ERG, "--rule", "hd-cmp_u_c"], "1 rule"),
        (ERG, ["unify", "n_ms_ilr", "generic_mass_noun", "--at", "ARGS/1", "--fsd", ERG], "[clash]"),
        (ERG, ["prove", ERG, "lex_rule", NONLOCAL, "--each"], "28 types"),
        (ABUI, ["rules", ABUI], "62 rules"),
    ]
    for config, arguments, expected in questions:
        folder = config.parents[1]
        parsing = _run("-c", PARSE, *[path for path in folder.rglob("*.tdl") if path.parent.name != "ace"])[1]
        lines, cost = _run("-m", "fslogic", *arguments)
        assert any(expected in line for line in lines), lines
        work = " ".join(each for each in arguments if isinstance(each, str))
        yield Figure(f"`{work}`, {folder.name}", cost, f"parsing alone {parsing}")
