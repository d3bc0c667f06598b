"""Compares `octlet --json` with each format's reference tool, on files that real programs wrote.

usage: formats.py OCTLET [FOLDER]...    It reads the files in the folders, or else makes some itself.
Every file that Octlet or `file` takes for a bundled format counts. Both sides must call it sound and give the
same values, or both must call it damaged.
"""
import gzip
import hashlib
import json
import os
import re
import shlex
import sqlite3
import subprocess
import sys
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


def attempt(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace", timeout=300)


def fq(kind: str, query: str, path: Path) -> Any:
    return json.loads(run("fq", "-d", kind, "-c", f"{query} | tovalue", path))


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
    expected = [(ascii_part(i.filename), i.file_size, i.compress_size, i.CRC) for i in zipfile.ZipFile(path).infolist()]
    return [(ascii_part(e["name"]), e["size"], e["packed-size"], e["crc"]) for e in fields["entries"]], expected


def compare_tar(fields: Fields, path: Path) -> Answers:
    sizes = [line.split()[2] for line in run("tar", "--numeric-owner", "-tvf", path).splitlines()]
    names = run("tar", "--quoting-style=c", "-tf", path).splitlines()
    plain = [ascii_part(re.sub(r'\\(\d{3}|[a-z])', "", name[1:-1]).replace("\\\\", "\\")) for name in names]
    # For a device, tar lists two numbers in place of the size. It gives a hard link none.
    found = [(ascii_part(m["name"]), m["size"] * (m["header"]["type"] not in "134")) for m in fields["members"]]
    return found, [(name, 0 if "," in size else int(size)) for name, size in zip(plain, sizes, strict=True)]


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
    found, text = next(records(fields, "sample-rate")), run("sndfile-info", path)
    expected = [int(re.findall(rf"^{name} +: (\d+)", text, re.M)[-1]) for name in ["Channels", "Sample Rate"]]
    return [found["channels"], found["sample-rate"]], expected


def compare_jpeg(fields: Fields, path: Path) -> Answers:
    text = attempt("djpeg", "-verbose", "-outfile", os.devnull, path).stderr
    expected = [list(map(int, frame)) for frame in re.findall(r"width=(\d+), height=(\d+), components=(\d+)", text)]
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
    text = run("llvm-objdump", "--macho", "--arch=all", "--private-headers", path)
    sections = re.findall(r"sectname (.*)\n.*\n +addr (\w+)\n +size (\w+)", text)
    expected = [[name, int(address, 16), int(size, 16)] for name, address, size in sections]
    return [[s["name"], s["address"], s["size"]] for s in records(fields, "segment")], expected


def compare_wasm(fields: Fields, path: Path) -> Answers:
    expected = [int(size, 16) for size in re.findall(r" \(size=(\w+)\)", run("wasm-objdump", "-h", path))]
    return [s["size"] for s in fields["sections"]], expected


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
    return sorted(paths(fields["root"], "::/")), sorted(line.rstrip("/") for line in attempt("mdir", "-/ab", "-i", path).stdout.splitlines())


def compare_png(fields: Fields, path: Path) -> Answers:
    expected = re.findall(r"chunk (\w+) at offset \S+, length (\d+)", run("pngcheck", "-v", path))
    return [(chunk["type"], str(chunk["length"])) for chunk in fields["chunks"]], expected


def compare_elf(fields: Fields, path: Path) -> Answers:
    text = run("readelf", "-SsW", path)
    sections = re.findall(r"^ +\[ *\d+\] (\S*) .*? [0-9a-f]{8,} ([0-9a-f]{6,}) ([0-9a-f]{6,}) ", text, re.M)
    values = [int(value, 16) for value in re.findall(r"^ *\d+: ([0-9a-f]{8,}) ", text, re.M)]
    found = [(s["name"], s["entry"]["offset"], s["entry"]["size"]) for s in fields.get("sections", [])]
    expected = [(name, int(offset, 16), int(size, 16)) for name, offset, size in sections]
    return (found, [symbol["value"] for symbol in records(fields, "binding")]), (expected, values)


def compare_fdt(fields: Fields, path: Path) -> Answers:
    expected = re.findall(r"^\t*([^\s=;{}]+)(?: = |;| {)", run("dtc", "-qf", "-I", "dtb", path), re.M)
    return [item["name"] or "/" for item in records(fields, "name")], expected[1:]


def compare_gpt(fields: Fields, path: Path) -> Answers:
    parts = json.loads(run("sfdisk", "--json", path))["partitiontable"].get("partitions", [])
    if "primary" in fields:
        found = [e["last"] - e["first"] + 1 for e in records(fields["primary"], "first") if e["type"].strip("0-")]
    else:
        tables = list(records(fields, "entries"))
        logical = [e for table in tables[1:] for e in table["entries"] if e["type"] not in [5, 15, 0x85]]
        found = [e["sectors"] for e in tables[0]["entries"] + logical if e["sectors"]]
    return found, [part["size"] for part in parts]


# For each format: how `file` describes it, the command that judges it, and the statuses that mean "sound".
REFERENCES = {
    "zip": ("^(Zip|Java) archive", "unzip -tqq -P none", [0, 1, 81, 82]),
    "tar": ("^(POSIX )?tar archive", "tar -tf", [0]),
    "gzip": ("^gzip compressed", "gzip -t", [0, 2]),
    "pcap": ("^pcap capture", "tcpdump --count -r", [0]),
    "wav": ("WAVE audio", "sh -c 'sndfile-info \"$0\" | grep ^Duration'", [0]),
    "jpeg": ("^JPEG image", f"djpeg -outfile {os.devnull}", [0, 2]),
    "png": ("^PNG image", "pngcheck -q", [0]),
    "mp4": ("^ISO Media|QuickTime", "ffprobe -v error -f mov", [0]),
    "elf": ("^ELF ", "readelf -hlSsW", [0]),
    "pe": ("^PE32", "objdump -hp", [0]),
    "macho": ("^Mach-O", "llvm-objdump --macho --arch=all --private-headers", [0]),
    "wasm": ("^WebAssembly", "wasm-validate --enable-all", [0]),
    "sqlite": ("^SQLite 3", "sqlite3 -readonly -bail -cmd 'select count(*) from dbstat'", [0]),
    "fat": (r"FAT \(\d+ bit", "minfo -i", [0]),
    "gpt": ("^DOS/MBR boot sector.*partition", "sfdisk --json", [0]),
    "fdt": ("^Device Tree Blob", "dtc -qf -I dtb", [0]),
}


def verdict(kind: str, answer: Fields, path: Path) -> str:
    """How the two sides differ on a file. It is empty if they do not."""
    _, command, sound = REFERENCES[kind]
    judged = attempt(*shlex.split(command), path)
    complaint = "" if judged.returncode in sound else (judged.stderr or judged.stdout or "refused").strip().splitlines()[0]
    if answer["format"] != kind:
        return "" if complaint else "the tool reads it, and Octlet does not know it"
    if complaint or "errors" in answer:
        if complaint and "errors" in answer:
            return ""
        return f"only the tool refuses it: {complaint:.200}" if complaint else f"only Octlet refuses it: {answer['errors'][0]}"
    compare: Callable[[Fields, Path], Answers] = globals()[f"compare_{kind}"]
    try:
        found, expected = compare(answer["fields"], path)
    except (subprocess.SubprocessError, OSError, EOFError, ValueError, zipfile.BadZipFile) as error:
        return f"the values cannot be compared: {error!s:.200}"
    return "" if found == expected else f"the values differ\n    expected: {expected!r:.300}\n    found:    {found!r:.300}"


def distinct_files(folders: list[Path]) -> Iterator[Path]:
    seen = set()
    for path in (path for folder in folders for path in sorted(folder.rglob("*")) if path.is_file()):
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").digest()
        if digest not in seen:
            seen.add(digest)
            yield path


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
    Path("grey.pgm").write_bytes(b"P5 64 64 255\n" + bytes(range(256)) * 16)
    for number, options in enumerate([[], ["-progressive"], ["-restart", "1"], ["-arithmetic"]]):
        run("cjpeg", *options, "-outfile", f"{number}.jpg", "grey.pgm")
    Path("module.wat").write_text('(module (memory 1) (data (i32.const 11) "a") (func (export "f") (result i32) i32.const 1))')
    run("wat2wasm", "module.wat")
    with wave.open("tone.wav", "wb") as sound:
        sound.setparams((2, 2, 22050, 0, "NONE", ""))
        sound.writeframes(bytes(4000))
    for option, name in [("-ima-adpcm", "adpcm.wav"), ("-endian=big", "big.wav"), ("-pcm24", "deep.wav")]:
        run("sndfile-convert", option, "tone.wav", name)


def main() -> int:
    folders = [Path(folder).resolve() for folder in sys.argv[2:]]
    source = Path(__file__).resolve().parent.parent / "forth"
    os.environ["LC_ALL"] = "C.UTF-8"
    compared: Counter[str] = Counter()
    wrong: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        if not folders:
            make_files(source)
        for path in distinct_files(folders or [Path(scratch)]):
            answer = json.loads(attempt(OCTLET, "--json", path).stdout or '{"format": ""}')
            described = answer["format"] or run("file", "-bL", path)
            kinds = [kind for kind, (pattern, _, _) in REFERENCES.items() if kind == described or re.search(pattern, described)]
            for kind in kinds[:1]:
                compared[kind] += 1
                if difference := verdict(kind, answer, path):
                    wrong[kind] += 1
                    print(f"{kind} {path}: {difference}", flush=True)
    for kind, count in sorted(compared.items()):
        print(f"{kind}: {count - wrong[kind]} of {count} agree")
    return 1 if wrong or not compared else 0


if __name__ == "__main__":
    sys.exit(main())
