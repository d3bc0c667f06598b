#!/usr/bin/env python3
"""Compares what Octlet extracts and changes with what the real tools make and accept.

Usage: unpacking.py OCTLET [FOLDER...]

With folders, it also judges each distinct file in them that has one of the formats in `READERS`.
"""

import hashlib
import json
import os
import random
import shutil
import stat
import struct
import subprocess
import sys
import tempfile
import wave
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

OCTLET = str(Path(sys.argv[1]).resolve())
PICTURE = Path(__file__).resolve().parent.parent / "docs/dot.png"
failures: list[str] = []

Tree = dict[str, str]


def shell(command: str) -> subprocess.CompletedProcess[bytes]:
    """Runs a command in which `$octlet` is the program under test."""
    return subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        capture_output=True,
        check=False,
        stdin=subprocess.DEVNULL,
        env=os.environ | {"octlet": OCTLET, "TZ": "UTC"},
    )


def run(command: str) -> bytes:
    """The output of a command that must succeed."""
    ran = shell(command)
    if ran.returncode != 0:
        failures.append(f"{command}: {ran.stderr.decode(errors='replace')[:400]}")
    return ran.stdout


def expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        failures.append(f"{what}: {str(found)[:300]} is not {str(wanted)[:300]}")


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def tree(folder: str, with_status: bool = False) -> Tree:
    """What each path in a folder is: a folder, a link, or a file with its hash."""
    found = {}
    for path in Path(folder).rglob("*"):
        status = path.lstat()
        if path.is_symlink():
            kind = f"link {os.readlink(path)}"
        elif path.is_dir():
            kind = "folder"
        elif path.is_file():
            kind = digest(path.read_bytes())
            if with_status:
                kind += f" {stat.filemode(status.st_mode)} {int(status.st_mtime)}"
        else:
            continue
        found[str(path.relative_to(folder))] = kind
    return found


def extracted(file: str, with_status: bool = False) -> Tree:
    shutil.rmtree("out", ignore_errors=True)
    run(f"$octlet --json {file} && $octlet --extract out {file}")
    return tree("out", with_status)


def make_samples() -> None:
    """A tree with what archives find hard, and a file that takes several blocks of each codec."""
    source = random.Random(25)
    words = [source.randbytes(source.randrange(2, 9)) for _ in range(500)]
    files = {
        "etc/passwd": b"root:x:0:0\n",
        "etc/empty": b"",
        "bin/program": b"".join(source.choices(words, k=60_000)),
        "noise": source.randbytes(140_001),
        "dot.png": PICTURE.read_bytes(),
        "deep/" + "long-name-" * 12 + "/ünïcode.txt": b"deep",
    } | {f"many/file-{number}": source.randbytes(number) for number in range(400)}
    for name, data in files.items():
        Path("tree", name).parent.mkdir(parents=True, exist_ok=True)
        Path("tree", name).write_bytes(data)
    with open("tree/sparse", "wb") as sparse:
        for offset in range(1, 30):
            sparse.seek(offset << 14)
            sparse.write(b"piece")
        sparse.truncate(1 << 20)
    run("cd tree && mkdir hollow && chmod 755 bin/program && ln bin/program bin/twin")
    run("ln -s /bin/program tree/bin/link && find tree -exec touch -h -d @1000000000 {} +")
    run("cat tree/bin/program tree/noise tree/sparse > plain")


ARCHIVERS = (
    [f"tar -C tree --format={kind} -cf file ." for kind in ("gnu", "pax")]
    + ["tar -C tree --sparse -cf file ."]
    + [f"tar -C tree -H pax --sparse-version={kind} -cf file ." for kind in ("0.0", "0.1", "1.0")]
    + [
        f"tar -C tree -cf - . | {codec} > file"
        for codec in ("gzip", "xz -1", "zstd", "bzip2", "lz4")
    ]
    + [
        f"cd tree && zip -qry {how} ../file.zip . && mv ../file.zip ../file"
        for how in ("", "-0", "-fz", "-Z bzip2")
    ]
    + [f"cd tree && find . | cpio -o -H {kind} > ../file" for kind in ("newc", "crc", "odc", "bin")]
    + [
        f"mksquashfs tree file -quiet {how}"
        for how in (
            *(f"-comp {codec}" for codec in ("gzip", "lzma", "lzo", "lz4", "xz", "zstd")),
            "-comp xz -Xbcj x86,arm -b 1M",
            "-b 4k -always-use-fragments -no-exports",
            "-no-fragments -noI -noD -noF -nopad",
        )
    ]
)

COMPRESSORS = [
    "gzip",
    "xz",
    "xz --check=sha256 --block-size=100k -T2",
    "xz --check=none --x86 --lzma2",
    "xz --check=crc32 --delta --lzma2",
    "lzma",
    "zstd",
    "zstd -19 --no-check",
    "zstd --long=24",
    "bzip2 -1",
    "lz4",
    "lz4 -B4 -BD -BX --content-size",
    "lz4 -l",
]


def check_archives() -> None:
    wanted = tree("tree", with_status=True)
    for archiver in ARCHIVERS:
        run(f"rm -f file && {archiver}")
        expect(archiver, extracted("file", with_status=True).items() ^ wanted.items(), set())
    plain = Path("plain").read_bytes()
    with zipfile.ZipFile("file", "w", zipfile.ZIP_LZMA) as archive:
        archive.write("plain")
    expect("ZIP with LZMA", extracted("file"), {"plain": digest(plain)})
    run("rm file && ar rc file tree/etc/* tree/deep/*/* tree/noise")
    run("rm -rf theirs && mkdir theirs && ar x --output theirs file")
    expect("ar", extracted("file"), tree("theirs"))


def check_streams() -> None:
    plain = Path("plain").read_bytes()
    for compressor in COMPRESSORS:
        times = 1 if compressor == "lzma" else 2
        run(f"for _ in $(seq {times}); do {compressor} -c plain; done > plain.packed")
        expect(compressor, extracted("plain.packed"), {"plain": digest(plain * times)})


def check_images() -> None:
    noise, passwd = (digest(Path("tree", name).read_bytes()) for name in ("noise", "etc/passwd"))
    run("mkimage -A arm -T multi -C none -d tree/noise:tree/etc/passwd file")
    expect("mkimage", extracted("file"), {"image0": noise, "image1": passwd})
    for kind in ("ihex", "srec"):
        run(f"objcopy -I binary -O {kind} --change-addresses 0x800fff0 tree/noise file")
        expect(f"objcopy {kind}", extracted("file"), {"0800FFF0.bin": noise})
    for kind in ("-intel", "-intel -address-length=3", "-motorola"):
        run(f"srec_cat tree/etc/passwd -binary tree/noise -binary -offset 0x100 -o file {kind}")
        expect(
            f"srec_cat {kind}", extracted("file"), {"00000000.bin": passwd, "00000100.bin": noise}
        )
    for bits, size in ((12, 2000), (16, 20_000), (32, 40_000)):
        run(f"rm file && mkfs.fat -F {bits} -C file {size} && mcopy -si file tree/many/* ::")
        expect(f"FAT{bits}", extracted("file"), tree("tree/many"))
    for table, name in (
        ("label: gpt\n2048,2048", "partition1"),
        ("1024,,5\n2048,2048", "partition5"),
    ):
        run(f"rm file && truncate -s 4M file && echo '{table}' | sfdisk -q file")
        run("dd if=tree/sparse of=file seek=2048 conv=notrunc")
        expect(table, extracted("file"), {name: digest(Path("tree/sparse").read_bytes())})


def make_captures() -> None:
    Path("packets.txt").write_text("0000 68 65 6c 6c 6f\n0000 77 6f 72 6c 64 21\n")
    run("text2pcap -q -F pcap -4 10.0.0.1,10.0.0.2 -u 1000,2000 packets.txt a.pcap")
    run("text2pcap -q -6 fe80::1,fe80::2 -T 3000,4000 packets.txt six.pcapng")
    run("mergecap -a -w both.pcapng a.pcap six.pcapng && editcap -a 1:note both.pcapng a.pcapng")
    theirs = run("tshark -r a.pcapng -T fields -e udp.dstport -e tcp.dstport").split()
    expect("pcapng", run("$octlet --get ..destination-port a.pcapng").split(), theirs)


def make_changeable_files() -> None:
    run("cd tree && zip -qr0 ../a.zip etc noise && tar cf ../a.tar etc/passwd noise")
    run("cd tree && zip -q0 - etc/passwd noise | cat > ../streamed.zip")
    for kind in ("crc", "odc", "bin"):
        run(f"cd tree && printf 'etc/passwd\\nnoise\\n' | cpio -o -H {kind} > ../{kind}.cpio")
    run("gzip -c tree/etc/passwd > a.gz && mksquashfs tree/etc a.squashfs -quiet")
    run('for f in one two; do echo ".globl $f; $f:" | as -o $f.o; done; ar rcs a.a one.o two.o')
    run("echo '.globl one; one: .fill 101' | as -o longer.o")
    run("mkimage -A arm -T multi -C none -d tree/etc/passwd:tree/noise a.uimage")
    run("for f in ihex srec; do objcopy -I binary -O $f tree/etc/passwd a.$f; done")
    run("""echo '/dts-v1/; / { chosen { bootargs = "quiet"; n = <1>; }; };' | dtc -o a.dtb""")
    run("""echo '(module (func (export "f")))' > a.wat && wat2wasm a.wat""")
    run("printf 'P5 1 1 255 x' | cjpeg | wrjpgcom -comment hello > a.jpeg")
    run("truncate -s 4M a.gpt && printf 'label: gpt\\n,1M\\n' | sfdisk -q a.gpt")
    run("mkfs.fat -C a.fat 500 && mcopy -i a.fat tree/etc/passwd ::")
    run("sqlite3 a.sqlite 'create table t (x)' && cp tree/dot.png a.png")
    with wave.open("a.wav", "wb") as sound:
        sound.setparams((1, 1, 8000, 0, "NONE", ""))
        sound.writeframes(struct.pack("4B", 1, 2, 3, 4))


# A file, changes to it, a command that must accept `new`, and what that must print.
CHANGES = [
    ("a.png", ["chunks[type=pHYs].data.x=11811"], "pngcheck -v new", "11811x2835"),
    ("a.zip", ["entries[path=etc/passwd].name=etc/shadow.old"], "unzip -t new", "etc/shadow.old"),
    ("a.zip", ['entries[path=etc/passwd].local.data="hi"'], "unzip -p new etc/passwd", "hi"),
    ("a.zip", ["end.comment=Signed"], "unzip -tq new && unzip -z new", "Signed"),
    ("streamed.zip", ['entries[0].local.data="hi"'], "unzip -tq new && unzip -p new etc/*", "hi"),
    (
        "a.tar",
        ["members[0].data=@plain"],
        "tar xOf new etc/passwd | cmp - plain && tar tf new",
        "noise",
    ),
    ("a.tar", ["members[1].header.name=din"], "tar tf new", "din"),
    *(
        (
            f"{kind}.cpio",
            ["members[0].name=x", 'members[0].data="hi"'],
            "cpio -i --to-stdout x < new",
            "hi",
        )
        for kind in ("crc", "odc", "bin")
    ),
    ("a.gz", ["members[0].name=another"], "gzip -t < new && gzip -lN new", "another"),
    ("a.a", ["members[name=one.o].data=@longer.o"], "nm -s new", "two in two.o"),
    (
        "a.uimage",
        ["header.name=Mine", 'body.parts[0].data="x"'],
        "mkimage -l new",
        "Image 0: 1 Bytes",
    ),
    ("a.squashfs", ["time=86400"], "unsquashfs -mkfs-time new", "86400"),
    ("a.ihex", ["records[0].data=" + "41" * 11], "srec_cat new -intel -o - -binary", "A" * 11),
    ("a.srec", ["records[1].data=" + "41" * 11], "srec_cat new -o - -binary", "A" * 11),
    ("a.dtb", ["..body.text=console=ttyS0 ro"], "dtc -I dtb new", '"console=ttyS0 ro"'),
    ("a.wasm", ["..exports[0].name=longer"], "wasm2wat new", '"longer"'),
    (
        "a.jpeg",
        ["..body.text=a longer comment"],
        "djpeg -strict new && rdjpgcom new",
        "a longer comment",
    ),
    (
        "a.wav",
        ["chunks[0].body.sample-rate=11025", "chunks[1].body=010203"],
        "sndfile-info new",
        "Frames      : 3",
    ),
    ("a.gpt", ["primary.partitions[0].label=boot"], "sfdisk -V new && sfdisk -d new", '"boot"'),
    (
        "a.fat",
        ["root.slots[0].entry.base-name=SHADOW  "],
        "fsck.fat -n new && mdir -i new",
        "shadow",
    ),
    (
        "a.sqlite",
        ["..user-version=7"],
        "sqlite3 new 'pragma integrity_check; pragma user_version'",
        "ok\n7",
    ),
    ("one.o", ["header.entry=0x1234"], "readelf -h new", "0x1234"),
    (
        "a.pcap",
        ['packets[0].frame.payload.payload.payload="longer text"'],
        "tcpdump -nvvc1 -r new",
        "[udp sum ok] UDP, length 11",
    ),
    (
        "a.pcapng",
        ["..options[code=comment].text=a longer note"],
        "tshark -r new -T fields -e frame.comment",
        "a longer note",
    ),
    ("six.pcapng", ["..frame.payload.payload.source-port=1"], "tcpdump -nvvc1 -r new", "(correct)"),
]


def check_changes() -> None:
    make_changeable_files()
    for file, changes, judge, wanted in CHANGES:
        options = " ".join(f"--set '{change}'" for change in changes)
        run(f"rm -f new && $octlet {options} --output new {file}")
        verdict = run(f"({judge}) 2>&1").decode(errors="replace")
        if wanted not in verdict:
            failures.append(f"{file} {changes}: `{wanted}` is not in {verdict[:300]}")


# For each format, a command that puts the contents of `file` into the folder `theirs`.
READERS = {
    "ar": "ar x --output theirs file",
    "bzip2": "bzip2 -dc < file > theirs/data",
    "cpio": "cpio -idu --no-absolute-filenames -D theirs < file",
    "ihex": "srec_info file -intel",
    "lz4": "lz4 -dc < file > theirs/data",
    "lzma": "lzma -dc < file > theirs/data",
    "pcapng": "tshark -r file -T fields -e frame.cap_len > theirs/data",
    "squashfs": "unsquashfs -f -d theirs file",
    "srec": "srec_info file",
    "uimage": "mkimage -l file | grep 'Image Name'",
    "xz": "xz -dc < file > theirs/data",
    "zstd": "zstd -dc < file > theirs/data",
}


def public_files(folders: list[Path]) -> Iterator[tuple[Path, str]]:
    """Each distinct file of a format in `READERS`, by Octlet's judgement or by its suffix."""
    seen = set()
    suffixes = {"a": "ar", "deb": "ar", "bz2": "bzip2", "hex": "ihex", "zst": "zstd"}
    for path in (path for folder in folders for path in sorted(folder.rglob("*"))):
        if path.is_symlink() or not path.is_file():
            continue
        show = [
            OCTLET,
            "-e",
            "require formats/all.fs next-arg map-file identify type bye",
            str(path),
        ]
        kind = subprocess.run(show, capture_output=True, check=False).stdout.decode()
        kind = kind or suffixes.get(path.suffix[1:], path.suffix[1:])
        if kind in READERS and (key := digest(path.read_bytes())) not in seen:
            seen.add(key)
            yield path, kind


def our_contents(kind: str) -> Tree:
    if kind == "pcapng":
        return {"data": digest(shell("$octlet --get ..captured-length file").stdout)}
    if kind in ("ar", "cpio", "squashfs"):
        shell("$octlet --extract out file")
        return tree("out")
    if "theirs" not in READERS[kind]:
        return {}
    word = {"bzip2": "bunzip2"}.get(kind, f"un{kind}")
    return {"data": digest(shell(f"""$octlet -e '"file" map-file {word} type bye'""").stdout)}


def judge_public_files(folders: list[Path]) -> None:
    """A file agrees if both sides call it damaged, or both give the same contents."""
    counts: Counter[tuple[str, bool]] = Counter()
    for path, kind in public_files(folders):
        shell("chmod -R u+rwx theirs; rm -rf out theirs file; mkdir theirs")
        shutil.copy(path, "file")
        ours = shell(f"$octlet --format {kind} --json file")
        is_sound = ours.returncode == 0 and "errors" not in json.loads(ours.stdout)
        agrees = is_sound == (shell(READERS[kind]).returncode == 0)
        agrees = agrees and (not is_sound or our_contents(kind) == tree("theirs"))
        counts[kind, agrees] += 1
        if not agrees:
            print(f"differs: {kind} {path} ({'sound' if is_sound else 'damaged'} here)")
    for kind in READERS:
        print(f"{kind}: {counts[kind, True]} of {counts[kind, True] + counts[kind, False]} agree")


def main() -> int:
    folders = [Path(folder).resolve() for folder in sys.argv[2:]]
    os.umask(0o022)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        if folders:
            judge_public_files(folders)
            return 0
        make_samples()
        for check in (check_archives, check_streams, check_images, make_captures, check_changes):
            check()
    for failure in failures:
        print(failure)
    print(f"unpacking: {len(failures)} failures")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
