"""`infer --exact`, then `count`, on the Hungarian tags of MULTEXT-East."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.bench import Figure

TAGS = Path(__file__).resolve().parents[3] / "shared" / "real" / "multext-east" / "msd-fslib-hu.xml"


def command(*arguments):
    """What the command prints, and the processor time that it takes."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([sys.executable, "-m", "fslogic", *arguments], capture_output=True, text=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def run():
    work = "infer --exact, then count, on the Hungarian tags"
    if not TAGS.exists():
        yield Figure(work, "not run: the real files are absent")
        return
    with tempfile.TemporaryDirectory() as folder:
        fsd = Path(folder, "hu.xml")
        _, inferring = command("infer", TAGS, "--type", "msd", "--exact", "--format", "tei", "-o", fsd)
        count, counting = command("count", fsd, "msd")
        text = fsd.read_text(encoding="utf-8")
    rules = text.count("<cond") + text.count("<bicond")
    ours = f"{inferring:.1f} s + {counting:.1f} s; {rules} rules allow {int(count):,} tags"
    yield Figure(work, ours)
