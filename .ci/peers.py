"""Compares Octlet with Debian's gforth, poke, readelf, dtc, pngcheck and sfdisk.

usage: peers.py OCTLET [FILES]    FILES is how many of the system's ELF and PNG files to read (300 of each)
"""
import json
import os
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

OCTLET = str(Path(sys.argv[1]).resolve())
FILES = int(sys.argv[2]) if len(sys.argv) > 2 else 300
# What is compared, then Octlet's answer and the peer's.
Comparisons = Iterator[tuple[str, object, object]]


def run(*command: str | Path, text: str = "", folder: Path | None = None) -> str:
    ran = subprocess.run(command, input=text, cwd=folder, capture_output=True, text=True, errors="replace")
    return ran.stdout if ran.returncode == 0 else f"{ran.stdout}\nFAILED {ran.stderr}"


def summary(kind: str, path: Path) -> str:
    return run(OCTLET, "-e", f"require formats/{kind}.fs next-arg slurp-file .{kind} bye", path)


def files_starting_with(magic: bytes, *folders: str | Path) -> Iterator[Path]:
    for path in (Path(root, name) for folder in folders for root, _, names in os.walk(folder) for name in sorted(names)):
        if path.is_file() and not path.is_symlink() and os.access(path, os.R_OK):
            with open(path, "rb") as file:
                if file.read(len(magic)) == magic:
                    yield path


def gforth() -> Comparisons:
    folder = next(Path("/usr/share/gforth").glob("*/test")).parent
    tests = [f"test/{name}.fs" for name in "tester coretest postpone dbltest string float search deferred coreext coremore".split()]
    libraries = [["gray.fs"], ["mini-oof.fs", "moof-exm.fs"], ["objects.fs", "objexamp.fs"], ["oof.fs", "oofsampl.fs"]]
    for files in [tests, *libraries]:
        def output(*command: str) -> str:
            printed = run(*command, *files, "-e", "bye", text="typed\n", folder=folder)
            # Addresses differ by right, and Gforth echoes what `accept` reads from a pipe.
            return re.sub(r"(object|class):\d+", "", printed).replace("\ntyped ", "\n").replace("\ntyped\n", "\n\n")
        expected = output("gforth")
        for tier in [[], ["--no-jit"], ["--jit-all"]]:
            found = output(OCTLET, *tier)
            yield f"{files[-1]} {tier}", found.split(), expected.split()
            yield f"failures in {files[-1]} {tier}", re.findall("INCORRECT RESULT|WRONG NUMBER|FAILED", found), []


def poke() -> Comparisons:
    chance = random.Random(2012)
    units = ["b", "N", "B", "3", "12", "20"]
    forth, language = [], []
    for _ in range(200):
        # Poke's magnitudes have a fixed width, so these are small enough never to wrap.
        (m, u), (n, v) = [(chance.randrange(1, 5000), chance.choice(units)) for _ in range(2)]
        a, b, k = f"{m}#{u}", f"{n}#{v}", chance.randrange(1, 99)
        offsets = [("offset+", "+", b), ("offset-mod", "%", b), ("offset*", "*", k), ("offset/n", "/", k)]
        forth += [f"{a} {right} {word} swap . . cr" for word, _, right in offsets] + [f"{a} {b} offset+ {b} offset- swap . . cr"]
        sums = [f"{a} {operator} {right}" for _, operator, right in offsets] + [f"{a} + {b} - {b}"]
        language += [f"printf \"%i32d %u64d\\n\", ({sum})'magnitude, ({sum})'unit;" for sum in sums]
        for word, operator in [("offset/", "/"), ("offset/^", "/^"), ("offset< negate", "<"), ("offset= negate", "==")]:
            forth.append(f"{a} {b} {word} . cr")
            language.append(f'printf "%i32d\\n", {a} {operator} {b};')
    Path("offsets.pk").write_text("\n".join(language))
    answers = run(OCTLET, text="\n".join(forth)).splitlines(), run("poke", "-L", "offsets.pk").splitlines()
    for case, found, expected in zip(forth, *answers, strict=True):
        yield case, found.split(), expected.split()


def readelf() -> Comparisons:
    for path in islice(files_starting_with(b"\x7fELF", "/usr/bin", "/usr/lib"), FILES):
        ours, theirs = summary("elf", path), run("readelf", "-hSlW", path)
        sections, _, segments = ours.partition("segments:")
        entry = re.search(r"Entry point address: +(\S+)", theirs)
        yield f"entry of {path}", re.findall(r"entry point (\S+)", ours), [entry and entry[1]]

        def numbers(rows: list[tuple[str, ...]]) -> list[tuple[object, ...]]:
            return [(row[0], *(int(number, 16) for number in row[1:])) for row in rows]
        found = re.findall(r"^ +\d+ (\S*) +\S+ +0x(\S+) +0x(\S+) +0x(\S+)$", sections, re.M)
        expected = re.findall(r"^ +\[ *\d+\] (\S*) .*? ([0-9a-f]{8,}) ([0-9a-f]{6,}) ([0-9a-f]{6,}) ", theirs, re.M)
        yield f"sections of {path}", numbers(found), numbers(expected)
        found = [(flags.replace("-", "").replace("X", "E"), offset, address, *sizes)
                 for flags, address, offset, *sizes in re.findall(r"([-RWX]{3}) +(\S+) +(\S+) +(\S+) +(\S+)$", segments, re.M)]
        expected = [(flags.replace(" ", ""), *rest)
                    for *rest, flags in re.findall(r" (0x\S+) (0x\S+) 0x\S+ (0x\S+) (0x\S+) (...) ", theirs)]
        yield f"segments of {path}", numbers(found), numbers(expected)


def dtc() -> Comparisons:
    chance = random.Random(1275)
    values = ["", ' = "a", "1\\"b"', " = <1 0xdeadbeef>", " = [01 02 ff]", ' = ""', ' = "tab\\t"', " = /bits/ 64 <7>", ' = "x", <0>']

    def node(depth: int) -> str:
        properties = "".join(f"#p-{n}{chance.choice(values)};" for n in range(chance.randrange(5)))
        return "{" + properties + "".join(f"n,{n}@{n}0 {node(depth - 1)}" for n in range(chance.randrange(depth + 1))) + "};"

    def compiled(source: str, name: str) -> bytes:
        run("dtc", "-q", "-O", "dtb", "-o", name, text=source)
        return Path(name).read_bytes()
    for number in range(50):
        tree = compiled("/dts-v1/;" + "/memreserve/ 0x100000000 0x40;" * (number % 3) + "/" + node(4), f"{number}.dtb")
        yield f"tree {number}, printed and compiled again", compiled(summary("fdt", Path(f"{number}.dtb")), f"{number}-again.dtb"), tree


def pngcheck() -> Comparisons:
    for path in islice(files_starting_with(b"\x89PNG", Path(__file__).resolve().parent.parent / "docs", "/usr/share"), FILES):
        ours, theirs = summary("png", path), run("pngcheck", "-v", path)
        if "FAILED" not in theirs:
            # Pngcheck gives the offset of a chunk's type, which follows its length.
            found = [(kind, int(offset, 16) + 4, size) for kind, offset, size in re.findall(r"^(\w+) at (\S+), length (\d+)", ours, re.M)]
            expected = [(kind, int(offset, 16), size) for kind, offset, size in re.findall(r"chunk (\w+) at offset (\S+), length (\d+)", theirs)]
            yield f"chunks of {path}", (found, re.findall(r"\d+ x \d+", ours)[0]), (expected, re.findall(r"(\d+ x \d+) image", theirs)[0])


def sfdisk() -> Comparisons:
    scripts = ['label: gpt\n,1M,U\n,2M,S\nname="données 😀"\n', "label: gpt\ntable-length: 4\n,\n", "label: gpt\n",
               "label: dos\n,1M,L,*\n,2M,S\n,,E\n,1M\n,1M,7\n,\n", "label: dos\n,\n"]
    for number, script in enumerate(scripts):
        image = Path(f"{number}.img")
        image.write_bytes(bytes(16 << 20))
        run("sfdisk", image, text=script)
        ours, table = summary("gpt", image), json.loads(run("sfdisk", "--json", image))["partitiontable"]
        yield f"identity of disk {number}", re.findall(r"disk (?:0x)?0*([-\w]+)", ours), [re.sub("^(0x)?0*", "", table["id"])]
        parts = table.get("partitions", [])
        if table["label"] == "gpt":
            found = re.findall(r'start (\d+) sectors (\d+) name "(.*)"\s+type (\S+) id (\S+)', ours)
            expected = [(str(part["start"]), str(part["size"]), part.get("name", ""), part["type"], part["uuid"]) for part in parts]
        else:
            found = re.findall(r"start (\d+) sectors (\d+) type 0x(\w+)( bootable|)", ours)
            expected = [(str(part["start"]), str(part["size"]), part["type"], " bootable" * part.get("bootable", 0)) for part in parts]
        yield f"partitions of disk {number}", found, expected


def main() -> int:
    passed = failed = 0
    os.environ["LC_ALL"] = "C.UTF-8"
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for peer in [gforth, poke, readelf, dtc, pngcheck, sfdisk]:
            comparisons = list(peer())
            wrong = [(what, found, expected) for what, found, expected in comparisons if found != expected]
            for what, found, expected in wrong[:5]:
                print(f"{peer.__name__}: {what}\n    expected: {expected!r:.2000}\n    found:    {found!r:.2000}")
            print(f"{peer.__name__}: {len(comparisons) - len(wrong)} of {len(comparisons)} agree")
            passed, failed = passed + len(comparisons) - len(wrong), failed + len(wrong) + (not comparisons)
    print(f"peers: {passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
