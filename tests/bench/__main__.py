import importlib
import pkgutil
import sys
from pathlib import Path

known = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.name[0] != "_"]

if __name__ == "__main__":
    for topic in sys.argv[1:] or known:
        if topic not in known:
            sys.exit(f"no benchmark '{topic}'; there are: {', '.join(known)}")
        print(f"\n## {topic}\n\n| Work | fslogic | Peer |\n|---|---|---|")
        for figure in importlib.import_module(f"tests.bench.{topic}").run():
            print("| " + " | ".join(figure) + " |", flush=True)
