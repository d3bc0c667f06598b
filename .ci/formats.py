"""Compares `octlet --json` with independent readers, on files that real programs wrote.

usage: formats.py OCTLET [FOLDER]...    It makes some files itself, and reads those that it finds in the folders.
A file that the peer refuses is left out.
"""
import gzip
import json
import os
import re
import sqlite3
import subprocess
import sys
import tarfile
import tempfile
import wave
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

OCTLET = Path(sys.argv[1]).resolve()
Fields = dict[str, Any]
# Octlet's answer, then the peer's.
Answers = tuple[object, object]


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True, errors="replace", timeout=60).stdout


def fq(kind: str, query: str, path: Path) -> Any:
    return json.loads(run("fq", "-d", kind, "-c", f'if ._error then error("refused") else {query} | tovalue end', path))


def records(tree: Any, key: str) -> Iterator[Fields]:
    """Every record that has a field of this name, outer ones first."""
    if isinstance(tree, dict) and key in tree:
        yield tree
    for branch in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else []:
        yield from records(branch, key)


def ascii_part(name: str) -> str:
    """Readers guess differently at the encoding of other characters."""
    return re.sub("[^ -~]", "", name).rstrip("/")


def compare_zip(fields: Fields, path: Path) -> Answers:
    run("unzip", "-l", path)
    expected = [(ascii_part(i.filename), i.file_size, i.compress_size, i.CRC) for i in zipfile.ZipFile(path).infolist()]
    return [(ascii_part(e["name"]), e["size"], e["packed-size"], e["crc"]) for e in fields["entries"]], expected


def compare_tar(fields: Fields, path: Path) -> Answers:
    run("tar", "-tf", path)
    members = tarfile.open(path).getmembers()
    found = [(ascii_part(m["name"]), m["size"]) for m in fields["members"] if m["header"]["type"] != "g"]
    sparse = {ascii_part(m.name) for m in members if m.issparse()}
    return [(name, name in sparse or size) for name, size in found], [(ascii_part(m.name), m.issparse() or m.size) for m in members]


def compare_gzip(fields: Fields, path: Path) -> Answers:
    return sum(member["size"] for member in fields["members"]), len(gzip.open(path).read())


def compare_pcap(fields: Fields, path: Path) -> Answers:
    found, expected = [len(fields["packets"])], [int(run("tcpdump", "--count", "-r", path).split()[0])]
    for number, line in re.findall(r"^ *(\d+)  (.*)", run("tcpdump", "-#nqt", "-r", path), re.M):
        packet = fields["packets"][int(number) - 1:][:1]
        ends = re.match(r"IP6? ([\d.]+|[\da-f:]+)\.(\d+) > (\S+)\.(\d+): (tcp|UDP,) ", line)
        network, ports = list(records(packet, "source")), list(records(packet, "source-port"))
        if ends and ports:
            expected.append(ends.groups()[:4])
            found.append((network[-1]["source"], str(ports[0]["source-port"]), network[-1]["destination"], str(ports[0]["destination-port"])))
    return found, expected


def compare_wav(fields: Fields, path: Path) -> Answers:
    sound, found = wave.open(str(path)), next(records(fields, "sample-rate"))
    return (found["channels"], found["sample-rate"], found["bits-per-sample"]), (sound.getnchannels(), sound.getframerate(), 8 * sound.getsampwidth())


def compare_jpeg(fields: Fields, path: Path) -> Answers:
    expected = fq("jpeg", "[.segments[] | select(.y and .x)? | [.x, .y, .nf]]", path)
    return [[s["body"]["width"], s["body"]["height"], s["body"]["component-count"]] for s in fields["segments"] if "component-count" in s.get("body", "") and "width" in s["body"]], expected


def compare_mp4(fields: Fields, path: Path) -> Answers:
    query = '[.boxes[] | recurse(select(.type | IN("moov", "trak", "mdia", "minf", "stbl", "moof", "traf")) | .boxes[]?) | .type]'
    def types(boxes: list[Fields]) -> Iterator[str]:
        for box in boxes:
            yield box["type"]
            if box["type"] in ["moov", "trak", "mdia", "minf", "stbl", "moof", "traf"]:
                yield from types(box["body"]["boxes"])
    expected = fq("mp4", query, path)
    return list(map(ascii_part, types(fields["boxes"]))), list(map(ascii_part, expected))


def compare_pe(fields: Fields, path: Path) -> Answers:
    expected = re.findall(r"^ +\d+ (\S+) +\w+ +\w+ +\w+ +(\w+)", run("objdump", "-h", path), re.M)
    found = next(records(fields, "sections"))["sections"]
    return [(s["name"], s["raw-offset"]) for s in found], [(name, int(offset, 16)) for name, offset in expected]


def compare_macho(fields: Fields, path: Path) -> Answers:
    expected = fq("macho", "[.. | select(.sectname)? | [.sectname, .address, .size]]", path)
    return [[s["name"], s["address"], s["size"]] for s in records(fields, "segment")], expected


def compare_wasm(fields: Fields, path: Path) -> Answers:
    expected = fq("wasm", "[.sections[] | [(.id | toactual), .size]]", path)
    return [[s["id"], s["size"]] for s in fields["sections"]], expected


def compare_sqlite(fields: Fields, path: Path) -> Answers:
    database = sqlite3.connect(f"file:{path}?immutable=1", uri=True)
    expected = database.execute("select pageno, ncell from dbstat where pagetype != 'overflow' order by 1").fetchall()
    return [(page["number"], page["content"]["cell-count"]) for page in fields["pages"] if "cell-count" in page["content"]], expected


def compare_fat(fields: Fields, path: Path) -> Answers:
    def paths(folder: Fields, prefix: str) -> Iterator[str]:
        for entry in (slot["entry"] for slot in folder["slots"] if "name" in slot["entry"]):
            if entry["name"] not in [".", ".."] and not entry["attributes"] & 8:
                yield prefix + entry["name"]
                yield from paths(entry.get("folder", {"slots": []}), f"{prefix}{entry['name']}/")
    return sorted(paths(fields["root"], "::/")), sorted(line.rstrip("/") for line in run("mdir", "-/ab", "-i", path).splitlines())


def make_files(source: Path) -> None:
    for number, options in enumerate([["-9"], ["-0"], ["-fz"]]):
        run("zip", "-r", *options, f"{number}.zip", source)
    for style in ["gnu", "pax", "ustar", "v7"]:
        run("tar", "-cf", f"{style}.tar", f"--format={style}", "-C", source, ".")
    run("gzip", "-k", "gnu.tar")
    for bits, kilobytes in [(12, 4000), (16, 20000), (32, 40000)]:
        run("mkfs.fat", "-C", f"-F{bits}", "-nVOLUME", f"{bits}.img", str(kilobytes))
        run("mcopy", "-s", "-i", f"{bits}.img", source, "::")
    rows = "insert into t select value, hex(randomblob(value * 7 % 3000)), value / 3.0 from generate_series(1, 2000)"
    for size, mode in [(512, "none"), (4096, "full"), (65536, "none")]:
        run("sqlite3", f"{size}.db", f"pragma page_size={size}; pragma auto_vacuum={mode}; create table t(a, b, c); create index i on t(b); {rows}; delete from t where a % 500 < 99")
    with wave.open("tone.wav", "wb") as sound:
        sound.setparams((2, 2, 22050, 0, "NONE", ""))
        sound.writeframes(bytes(4000))


def main() -> int:
    folders = [Path(folder).resolve() for folder in sys.argv[2:]]
    source = Path(__file__).resolve().parent.parent / "forth"
    os.environ["LC_ALL"] = "C.UTF-8"
    compared: Counter[str] = Counter()
    wrong: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        make_files(source)
        for path in (path for folder in [Path(scratch), *folders] for path in sorted(folder.rglob("*")) if path.is_file()):
            text = subprocess.run([OCTLET, "--json", path], capture_output=True, timeout=60).stdout
            answer = json.loads(text or '{"format": ""}')
            compare: Callable[[Fields, Path], Answers] | None = globals().get(f"compare_{answer['format']}")
            try:
                found, expected = compare(answer["fields"], path) if compare else (None, None)
            except (subprocess.SubprocessError, OSError, EOFError, wave.Error, tarfile.TarError, zipfile.BadZipFile):
                continue
            if compare:
                compared[answer["format"]] += 1
            if found != expected:
                wrong[answer["format"]] += 1
                print(f"{path}\n    expected: {expected!r:.300}\n    found:    {found!r:.300}")
    for kind, count in sorted(compared.items()):
        print(f"{kind}: {count - wrong[kind]} of {count} agree")
    return 1 if wrong or not compared else 0


if __name__ == "__main__":
    sys.exit(main())
