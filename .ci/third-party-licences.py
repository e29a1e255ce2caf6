"""Prints the licences of the crates that are linked into the binary, as most of them require."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)


def cargo(arguments):
    return subprocess.check_output(["cargo", *arguments.split(), "--locked"], encoding="utf-8")


def linked_crates():
    tree = cargo("tree --edges normal,no-proc-macro --prefix none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo("metadata --format-version 1 --filter-platform host-tuple"))
    for crate in metadata["packages"]:
        if crate["source"] and (crate["name"], "v" + crate["version"]) in linked:
            yield crate


def licence_texts(crate):
    for path in sorted(Path(crate["manifest_path"]).parent.iterdir()):
        if path.is_file() and LICENCE_FILE.match(path.name):
            yield path.read_text(encoding="utf-8", errors="replace").strip()


def main():
    sys.stdout.reconfigure(encoding="utf-8")
    print("byrdwatch contains these crates. The licence files that they come with follow.\n")
    crates_by_text = defaultdict(list)
    for crate in linked_crates():
        name = f"{crate['name']} {crate['version']}"
        facts = [crate["license"], crate["repository"], *crate["authors"]]
        print(f"{name}: {', '.join(filter(None, facts))}")
        for text in licence_texts(crate):
            crates_by_text[text].append(name)
    for text, names in crates_by_text.items():
        print("", "=" * 80, *names, "=" * 80, text, sep="\n")


if __name__ == "__main__":
    main()
