//! The big twins at two sizes, and `view-find`, beside Python.

use std::process::Command;

use octlet::Forth;

use crate::timing::{alternate, heading, is_installed, rounds, run, time};

const SIZES: [usize; 2] = [100_000, 1_000_000];

/// A twin, what comes before it, its arguments, and the same in Python. The atom `a` has `n` blocks, which are
/// bytes; `big-sum:fe` and the like work in the field of `f`, which is the smallest bloq that holds them.
const TWINS: [(&str, &str, &str, &str); 27] = [
    ("big-rip", "a", "3", "list(a.to_bytes(n, 'little'))"),
    (
        "big-rep",
        "3 a big-rip drop",
        "3 n",
        "int.from_bytes(bytes(items), 'little')",
    ),
    (
        "big-rap",
        "3 a big-rip drop",
        "3 n",
        "int.from_bytes(bytes(filter(None, items)), 'little')",
    ),
    (
        "big-swp",
        "a",
        "3",
        "int.from_bytes(a.to_bytes(n, 'little'), 'big')",
    ),
    (
        "big-cut",
        "a",
        "3 n 4 / n 2/",
        "(a >> 8 * (n // 4)) & ((1 << 8 * (n // 2)) - 1)",
    ),
    (
        "big-cat",
        "a a",
        "3",
        "a | a << (a.bit_length() + 7) // 8 * 8",
    ),
    ("big-can", "3 ones 3 a big-rip", "", ""),
    ("big-run", "a", "3 ' noop", ""),
    ("big-rut", "a", "3 ' noop", ""),
    ("big-bex", "", "n 8 *", ""),
    ("big-xeb", "a", "", ""),
    ("big-met", "a", "3", ""),
    ("big-end", "a", "3 n 2/ bite", ""),
    ("big-lsh", "a", "0 3 bite", ""),
    ("big-rsh", "a", "0 3 bite", ""),
    ("big-sew", "a a", "3 n 4 / n 2/", ""),
    ("big-fil", "a", "3 n", ""),
    ("big-rev", "a", "3 n", ""),
    ("big-cord", "", "bytes n", ""),
    ("big-sum:fe", "a a", "f", ""),
    ("big-dif:fe", "a big-dup 1 big-rshift", "f", ""),
    ("big-sit:fe", "a", "f", ""),
    ("big-inv:fe", "a", "f", ""),
    ("big-net:fe", "a", "f", ""),
    ("big-rol:fe", "a", "f 3 5", ""),
    ("big-ror:fe", "a", "f 3 5", ""),
    ("big-out:fe", "", "f", ""),
];

/// The median time of a Python expression, in seconds.
fn python(setup: &str, expression: &str) -> Option<f64> {
    let script = format!(
        "import timeit, statistics\n{setup}\nprint(statistics.median(timeit.repeat(lambda: {expression}, number=1, repeat={})))",
        rounds()
    );
    (!expression.is_empty() && is_installed("python3")).then(|| {
        run(Command::new("python3").args(["-c", &script]))
            .1
            .trim()
            .parse()
            .unwrap()
    })
}

fn micros(seconds: Option<f64>) -> String {
    seconds.map_or(String::new(), |seconds| format!("{:.0} µs", seconds * 1e6))
}

fn machine(blocks: usize) -> Forth {
    let mut forth = Forth::new().unwrap();
    let source = format!(
        "{blocks} constant n  n 8 * xeb constant f  n allocate throw constant bytes
         :noname n 0 do i 251 mod 1+ bytes i + c! loop ; execute  bytes n big-cord big-constant a
         : ones n 0 do 1 loop ;  : clear clearstack big-depth 0 ?do big-drop loop ;
         3 3 a big-rip big-rep a big= 3 a big-swp 3 big-swp a big= and"
    );
    forth.eval(&source).unwrap();
    assert!(forth.pop::<bool>().unwrap());
    forth
}

pub fn compare() {
    octlet::console::tune_allocator();
    let mut machines = SIZES.map(machine);
    heading(&[
        "twin",
        "100,000 bytes",
        "1,000,000 bytes",
        "ratio",
        "Python, 100,000",
        "Python, 1,000,000",
    ]);
    for (name, before, arguments, expression) in TWINS {
        let times = alternate(2, 9 * rounds(), |index| {
            let forth = &mut machines[index];
            forth.eval(&format!("clear {before} {arguments}")).unwrap();
            let twin = forth.find(name).unwrap();
            time(|| forth.call(twin).unwrap())
        });
        let [small, large] = SIZES.map(|n| {
            micros(python(
                &format!(
                    "n = {n}; items = [i % 251 + 1 for i in range(n)]; a = int.from_bytes(bytes(items), 'little')"
                ),
                expression,
            ))
        });
        println!(
            "| `{name}` | {} | {} | {:.1}x | {small} | {large} |",
            micros(Some(times[0])),
            micros(Some(times[1])),
            times[1] / times[0]
        );
    }
    let forth = &mut machines[0];
    forth.eval("clear 28 bex dup allocate throw swap 2constant hay  :noname hay bounds do rnd $0f0f0f0f0f0f0f0f and $6161616161616161 + i ! 8 +loop ; execute").unwrap();
    forth
        .eval("\"a haystack needle\" hay + 17 - swap move")
        .unwrap();
    let octlet = alternate(1, rounds(), |_| {
        time(|| {
            forth
                .eval("hay \"a haystack needle\" view-find and 28 bex 17 - <> throw")
                .unwrap()
        })
    })[0];
    let hay = "import random; hay = random.Random(1).randbytes(2**27).hex().encode().translate(bytes.maketrans(b'0123456789', b'ghijklmnop'))[17:] + b'a haystack needle'";
    print!(
        "\n`view-find` over 256 MiB of random letters: {:.1} ms.",
        octlet * 1e3
    );
    println!(
        "{}",
        python(hay, "hay.find(b'a haystack needle')").map_or(String::new(), |seconds| format!(
            " Python's `bytes.find`: {:.1} ms.",
            seconds * 1e3
        ))
    );
}
