#!/usr/bin/env python3
"""Times each word of the glossary that Gforth also has in a hot loop, and lists those that are slower in Octlet.

usage: words.py OCTLET GFORTH [WORD...]

The operands follow from a word's stack comment. A word is left out if they cannot, or if it parses, compiles,
waits or changes the system's state. Each loop also fetches the operands and adds up the results.
"""
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

UNFIT = set("""
bye quit abort ms ns key key? ekey ekey? xkey xkey? key-ior (key) accept edit-line expect throw exit refill query system
sh-get allot , c, 2, f, l, w, x, xd, s, mem, string, allocate free resize dump wordlist-words list load thru block buffer
sp! rp! fp! at-xy set-current set-order >order wordlist table cs-wordlist nextname evaluate included required (bye)
set-precision exception exceptions fast-throw compile, lit, 2lit, flit, slit, xt, set-does> save-mem-dict ->here save-mem
extend-mem s+ append %alloc %allocate %allot path-allot set-dir delete-file rename-file create-file open-file =mkdir
mkdir-parents open-dir open-pipe slurp-file open-blocks get-block-fid block-included +load +thru xt-see name-see pick
roll cs-pick cs-roll fpick rpick drop 2drop fdrop ?exit
""".split())
CELLS = "n u x +n w l index mask width len count size align places least digits bytes length".split()
OPERANDS = {
    **dict.fromkeys(CELLS, "_n @"), **dict.fromkeys(["d", "ud", "xd"], "_n @ 0"), **dict.fromkeys(["xt", "nt"], "_xt @"),
    **dict.fromkeys(["char", "xchar", "c", "byte", "b"], "_char @"), **dict.fromkeys(["flag", "f", "ior"], "_zero @"),
    **dict.fromkeys(["c-addr", "addr", "a-addr", "xc-addr", "f-addr"], "_a"), "wid": "forth-wordlist",
}
# The count grows until a run takes 12 ms. Standard error gets the picoseconds of one round.
PRELUDE = """warnings off  variable _n 11 _n !  variable _m 3 _m !  variable _char 65 _char !  variable _zero
variable _xt ' noop _xt !  variable _sum  variable _string  fvariable _r 0.7e _r f!  fvariable _result
create _a 64 allot 0 ,  create _b 64 allot 0 ,
: _timed {: xt :} 500 0 begin drop 4 * _a 64 '1' fill _b 64 '1' fill s" ab" _string $!
    utime 2>r dup xt execute utime 2r> d- drop  dup 12000 >= third 30000000 >= or until
  1000000 rot */ 0 <# #s #> stderr write-file drop  depth throw bye ;""".replace("\n", " ")


def loop_body(word: str, comment: str) -> str | None:
    before: list[str] = []
    after: list[str] = []
    for picture in re.findall(r"\( (.*?) ?\)", comment):
        takes, _, gives = (side.split() for side in picture.partition("--"))
        if takes[:1] == ["F:"]:
            before += ["_r f@"] * (len(takes) - 1)
            after += ["_result f!"] * len(gives)
            continue
        for item in takes:
            operand = OPERANDS.get(item.rstrip("0123456789'"))
            if operand is None:
                return None
            if operand == "_a":
                operand = "_string" if word.startswith("$") and item == takes[-1] else "_b" if "_a" in before else "_a"
            before.append("_m @" if operand == "_n @" and item.endswith(("2", "3", "width")) else operand)
        after += ["_sum +!"] * sum(2 if re.fullmatch(r"(d|ud|xd)[\d']*", item) else 1 for item in gives)
    return " ".join([*before, word, *after]) if before or after else None


def nanoseconds(forth: str, body: str) -> float | None:
    with tempfile.TemporaryDirectory() as scratch:
        try:
            ran = subprocess.run([forth, "-e", f"{PRELUDE} :noname 0 do {body} loop ; _timed"], cwd=scratch, timeout=5,
                                 stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        except subprocess.TimeoutExpired:
            return None
    return max(1, int(ran.stderr)) / 1000 if ran.returncode == 0 and ran.stderr.isdigit() else None


def main() -> None:
    forths, wanted = [str(Path(name).absolute()) for name in sys.argv[1:3]], sys.argv[3:]
    glossary = (Path(__file__).parent.parent / "docs/glossary.md").read_text(encoding="utf-8")
    results: list[tuple[float, str, float]] = []
    for word, comment in re.findall(r"^\| `(\S+)` \| `([^`|*\"]*)` \|", glossary, re.MULTILINE):
        body = None if word in UNFIT or wanted and word not in wanted else loop_body(word, comment)
        theirs = body and nanoseconds(forths[1], body)
        ours = body and theirs and nanoseconds(forths[0], body)
        if body and ours and theirs:
            for _ in range(3 if ours > theirs else 0):
                ours, theirs = min(ours, nanoseconds(forths[0], body) or ours), min(theirs, nanoseconds(forths[1], body) or theirs)
            results.append((theirs / ours, word, ours))
    print(f"{len(results)} words, geometric mean {statistics.geometric_mean(ratio for ratio, _, _ in results):.2f}x")
    for ratio, word, ours in sorted(results):
        if ratio < 0.9 or wanted:
            print(f"{word} {ratio:.2f}x {ours:.1f} ns")


if __name__ == "__main__":
    main()
