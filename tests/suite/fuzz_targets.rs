//! What the fuzzer does with its bytes. Both `cargo fuzz` and `cargo test` use this file.
//! Any throw is fine. A panic, a signal, or a run that a halt does not end is a find.

use std::sync::OnceLock;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use octlet::{Capture, Forth, Tier};

const PATIENCE: Duration = Duration::from_millis(50);
const EXTREMES: [&str; 32] = [
    "0",
    "1",
    "-1",
    "2",
    "3",
    "6",
    "7",
    "8",
    "63",
    "64",
    "255",
    "4095",
    "4096",
    "65536",
    "8388607",
    "8388608",
    "$7fffffff",
    "$100000000",
    "$7fffffffffffffff",
    "$8000000000000000",
    "-8",
    "here",
    "pad 16",
    "\"12\"",
    "' dup",
    "' evaluate",
    "1e308",
    "-1e",
    "0n",
    "-1n",
    "$ffffffffffffffffffn",
    "3#b",
];

/// Runs each piece of source in one small sandboxed machine.
fn run(mode: u8, pieces: impl Iterator<Item = Vec<u8>>) {
    let tier = [Tier::Threaded, Tier::Unoptimised, Tier::Native, Tier::EagerNative][usize::from(mode % 4)];
    let builder = Forth::builder().sandbox(true).tier(tier).memory(1 << 23).big_bits(1 << 14).input(&b"1 2\nkeys"[..]);
    let mut forth =
        builder.data_stack(1 << 14).return_stack(1 << 14).float_stack(1 << 12).locals_stack(1 << 14).build().unwrap();
    let (interrupter, (running, ended)) = (forth.interrupter(), channel::<()>());
    let watchdog = std::thread::spawn(move || {
        while ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
            interrupter.halt();
        }
    });
    for piece in pieces.take(32) {
        if let Err(error) = forth.eval_named("<fuzz>", &piece) {
            assert!(error.to_string().starts_with("error: "));
        }
    }
    drop(running);
    watchdog.join().unwrap();
}

/// Any bytes as source text.
pub fn source(data: &[u8]) {
    let [mode, text @ ..] = data else { return };
    run(*mode, text.split(|&byte| byte == 0).map(<[u8]>::to_vec));
}

/// Any bytes as a literal, in some base, and as the data of the words that parse.
pub fn literal(data: &[u8]) {
    let [base, text @ ..] = data else { return };
    let quoted: String = text.iter().take(1000).map(|byte| format!("\\x{byte:02x}")).collect();
    let readers =
        ["parse-int", "parse-big", "int?/s8", ">float", "snumber?", "0 0 2swap >number", "x-width", "data-int", "cord"];
    let uses = [("", " .s"), (": t ", " ; see t t"), (": p postpone ", " ; immediate : u p ; u")];
    let uses = uses.map(|(before, after)| [before.as_bytes(), text, after.as_bytes()].concat());
    let set_base = format!("#{} base !", if *base < 128 { 10 } else { base % 40 });
    run(
        0,
        [set_base]
            .into_iter()
            .chain(readers.map(|reader| format!("\"{quoted}\" {reader}")))
            .map(String::into_bytes)
            .chain(uses),
    );
}

/// The name of every built-in word, helpers included.
fn names() -> &'static [String] {
    static NAMES: OnceLock<Vec<String>> = OnceLock::new();
    NAMES.get_or_init(|| {
        let output = Capture::new();
        Forth::builder().output(output.clone()).build().unwrap().eval("words also internals words").unwrap();
        output.take_string().split_whitespace().map(String::from).collect()
    })
}

/// Built-in words with extreme arguments, interpreted or compiled.
pub fn words(data: &[u8]) {
    let [mode, choices @ ..] = data else { return };
    let phrase = |&[kind, choice]: &[u8; 2]| match kind {
        0..128 => EXTREMES[usize::from(choice) % EXTREMES.len()],
        _ => &names()[(usize::from(kind % 8) << 8 | usize::from(choice)) % names().len()],
    };
    let line = |choices: &[[u8; 2]]| {
        let text = choices.iter().map(phrase).collect::<Vec<_>>().join(" ");
        if mode & 4 == 0 { text } else { format!(":noname {text} ; execute") }.into_bytes()
    };
    let start = format!(
        "also internals {}",
        ["", "hex", "1 2 3 4 5 6 1e 2e 1n 2n", "marker m create c"][usize::from(mode >> 3) % 4]
    );
    run(
        *mode,
        std::iter::once(start.into_bytes()).chain(choices.as_chunks().0.split(|[kind, _]| *kind >= 240).map(line)),
    );
}
