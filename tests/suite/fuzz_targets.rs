//! What the fuzzer does with its bytes. Both `cargo fuzz` and `cargo test` use this file.
//! Any throw is fine. A panic, a signal, or a run that a halt does not end is a find.

use std::cell::RefCell;
use std::sync::{Mutex, Once, OnceLock};
use std::time::{Duration, Instant};

use octlet::{Builder, Capture, ErrorKind, Forth, Interrupter, Tier, Word};

/// Endless loops are common in random source, so they get little time.
const PATIENCE: Duration = Duration::from_millis(20);
/// No small file may take a reader this long.
const READING_PATIENCE: Duration = Duration::from_secs(20);
pub const FORMATS: [&str; 28] = [
    "ar", "bzip2", "cpio", "elf", "fat", "fdt", "gpt", "gzip", "ihex", "jpeg", "lz4", "lzma",
    "macho", "mp4", "pcap", "pcapng", "pe", "png", "sqlite", "squashfs", "srec", "tar", "uimage",
    "wasm", "wav", "xz", "zip", "zstd",
];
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

/// Runs an action, and halts the machine if that takes too long. One thread watches all machines.
fn watched<T>(forth: &mut Forth, patience: Duration, action: impl FnOnce(&mut Forth) -> T) -> T {
    static WATCHED: Mutex<Vec<(std::thread::ThreadId, Instant, Interrupter)>> =
        Mutex::new(Vec::new());
    static WATCHDOG: Once = Once::new();
    WATCHDOG.call_once(|| {
        std::thread::spawn(|| {
            loop {
                std::thread::sleep(PATIENCE / 4);
                WATCHED
                    .lock()
                    .unwrap()
                    .iter()
                    .filter(|(_, end, _)| *end < Instant::now())
                    .for_each(|(.., late)| late.halt());
            }
        });
    });
    let thread = std::thread::current().id();
    WATCHED
        .lock()
        .unwrap()
        .push((thread, Instant::now() + patience, forth.interrupter()));
    let result = action(forth);
    WATCHED
        .lock()
        .unwrap()
        .retain(|(owner, ..)| *owner != thread);
    result
}

/// Compiling every word takes longest, so it gets the fewest inputs.
fn tier_of(mode: u8) -> Tier {
    match mode {
        ..128 => Tier::Threaded,
        128..180 => Tier::Unoptimised,
        180..232 => Tier::Native,
        232.. => Tier::EagerNative,
    }
}

fn small(tier: Tier) -> Builder {
    let builder = Forth::builder()
        .sandbox(true)
        .tier(tier)
        .memory(1 << 23)
        .big_bits(1 << 14)
        .input(&b"1 2\nkeys"[..]);
    builder
        .data_stack(1 << 14)
        .return_stack(1 << 14)
        .float_stack(1 << 12)
        .locals_stack(1 << 14)
}

/// A machine that serves many inputs, since a boot takes far longer than most of them.
struct Reused {
    forth: Forth,
    output: Capture,
    tier: Tier,
    quietly: Word,
    uses: usize,
}

impl Reused {
    /// A new one now and then keeps the history of a find short.
    const MOST_USES: usize = 1000;

    fn new(tier: Tier, prelude: &str) -> Self {
        let output = Capture::new();
        let mut forth = small(tier).output(output.clone()).build().unwrap();
        let quietly = ": quietly ( c-addr u -- )  over >r ['] evaluate catch if clearstacks postpone [ then r> free drop ;";
        forth
            .eval(&format!("{prelude} {quietly} marker fresh-start"))
            .unwrap();
        Reused {
            quietly: forth.find("quietly").unwrap(),
            forth,
            output,
            tier,
            uses: 0,
        }
    }

    /// Forgets the last input, and tells whether the machine is then fit for the next.
    fn reset(&mut self) -> bool {
        const RESET: &str = "[ decimal fresh-start marker fresh-start clearstacks";
        self.uses += 1;
        self.output.take_string();
        let reset = |forth: &mut Forth| {
            forth
                .eval(RESET)
                .and_then(|()| forth.eval(":noname 1 10 + . ; execute"))
        };
        self.uses < Self::MOST_USES
            && watched(&mut self.forth, PATIENCE, reset).is_ok()
            && self.output.take_string() == "11 "
    }
}

/// Runs each piece of source in one small sandboxed machine.
fn run(mode: u8, prelude: &'static str, pieces: impl Iterator<Item = Vec<u8>>) {
    thread_local!(static MACHINES: RefCell<Vec<(&'static str, Reused)>> = RefCell::default());
    MACHINES.with_borrow_mut(|machines| {
        let known = machines
            .iter()
            .position(|(known, machine)| *known == prelude && machine.tier == tier_of(mode));
        let mut machine = known.map_or_else(
            || Reused::new(tier_of(mode), prelude),
            |at| machines.swap_remove(at).1,
        );
        watched(&mut machine.forth, PATIENCE, |forth| {
            // A report takes longer than most inputs, so only some errors get one.
            let run_piece = |piece: Vec<u8>| match piece.iter().fold(0, |sum, byte| sum ^ byte) % 8
                == 0
                || prelude == CHECKED
            {
                true => forth.eval_named("<fuzz>", &piece).err(),
                false => forth
                    .push(piece)
                    .and_then(|()| forth.call(machine.quietly))
                    .err(),
            };
            for error in pieces.take(32).filter_map(run_piece) {
                assert!(error.to_string().starts_with("error: "));
                if error.kind() == ErrorKind::Halted {
                    break;
                }
            }
        });
        if prelude == CHECKED {
            assert!(
                machine
                    .forth
                    .check_stacks()
                    .iter()
                    .all(|warning| warning.starts_with("warning: "))
            );
        }
        if machine.reset() {
            machines.push((prelude, machine));
        }
    });
}

fn pieces(text: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    text.split(|&byte| byte == 0).map(<[u8]>::to_vec)
}

/// Any bytes as source text.
pub fn source(data: &[u8]) {
    let [mode, text @ ..] = data else { return };
    run(*mode, "", pieces(text));
}

const CHECKED: &str = "warnings off";

/// Any bytes as source text whose stack comments are then checked.
pub fn check(data: &[u8]) {
    run(0, CHECKED, pieces(data).take(2));
}

/// Any bytes as a literal, in some base, or as the data of a word that parses.
pub fn literal(data: &[u8]) {
    const READERS: [&str; 9] = [
        "parse-int",
        "parse-big",
        "int?/s8",
        ">float",
        "snumber?",
        "0 0 2swap >number",
        "x-width",
        "data-int",
        "cord",
    ];
    const USES: [(&str, &str); 3] = [
        ("", " .s"),
        (": t ", " ; see t t"),
        (": p postpone ", " ; immediate : u p ; u"),
    ];
    let [base, choice, text @ ..] = data else {
        return;
    };
    let source = match usize::from(choice % 12) {
        index @ ..3 => [USES[index].0.as_bytes(), text, USES[index].1.as_bytes()].concat(),
        index => format!("\"{}\" {}", escaped(text), READERS[index - 3]).into_bytes(),
    };
    let set_base = format!("#{} base !", if *base < 128 { 10 } else { base % 40 });
    run(0, "", [set_base.into_bytes(), source].into_iter());
}

fn escaped(bytes: &[u8]) -> String {
    bytes
        .iter()
        .take(1000)
        .map(|byte| format!("\\x{byte:02x}"))
        .collect()
}

/// A machine with the words that `read_in` calls.
pub fn formats_machine() -> (Forth, Capture) {
    let output = Capture::new();
    let mut forth = Forth::builder()
        .sandbox(true)
        .memory(1 << 28)
        .output(output.clone())
        .build()
        .unwrap();
    let words = "require formats/all.fs  1 20 lshift inflate-limit !
        : read-with { file size name length xt -- faults }
          file size in-file name length format-named xt execute  name free throw  file free throw ;
        : as-tree ( v c-addr u -- faults )  ['] .tree read-with ;
        : as-json ( v c-addr u -- faults )  ['] .json-as read-with ;";
    forth.eval(words).unwrap();
    (forth, output)
}

/// Prints a file in a style, which must not throw. Gives the number of faults.
fn read_in(style: &str, forth: &mut Forth, output: &Capture, format: &str, file: &[u8]) -> i64 {
    forth
        .push(file.to_vec())
        .and_then(|()| forth.push(format.to_owned()))
        .unwrap();
    let word = forth.find(style).unwrap();
    watched(forth, READING_PATIENCE, |forth| forth.call(word))
        .unwrap_or_else(|error| panic!("{format} {file:?}: {error}"));
    let (faults, text) = (
        forth.pop().unwrap(),
        String::from_utf8(output.take()).expect("the output is UTF-8"),
    );
    assert!(
        !text.contains(|c: char| c.is_control() && c != '\n'),
        "{format} {file:?}"
    );
    if style == "as-json"
        && let Err(error) = serde_json::from_str::<serde::de::IgnoredAny>(&text)
    {
        panic!("{format} {file:?}: {error}\n{text}");
    }
    assert_eq!(forth.stack(), [0; 0], "{format} {file:?}");
    faults
}

/// Reads a file as a tree and as JSON. Gives the number of faults.
pub fn read_as(forth: &mut Forth, output: &Capture, format: &str, file: &[u8]) -> i64 {
    read_in("as-tree", forth, output, format, file);
    read_in("as-json", forth, output, format, file)
}

/// Any bytes as a file, of the format and in the style that the first one chooses.
pub fn formats(data: &[u8]) {
    thread_local!(static MACHINE: RefCell<(Forth, Capture)> = RefCell::new(formats_machine()));
    let [choice, file @ ..] = data else { return };
    let (style, format) = (
        ["as-tree", "as-json"][usize::from(choice >> 7)],
        FORMATS[usize::from(*choice) % FORMATS.len()],
    );
    MACHINE.with_borrow_mut(|(forth, output)| read_in(style, forth, output, format, file));
}

/// Phrases that declare a layout, of which `@` stands for a new name.
const DECLARATIONS: &str = "1#B uint: a|2#B int: b|3#b uint: @|5#b int: @|9#B uint: @|4#B float: @|2#B bytes: @|4#B text: @|\
    the a bytes: @|the b tag: @|the-rest text: @|the a utf-16: @|zero-terminated: @|line: @|1#B counted-text: @|uleb128: a|\
    sleb128: @|3#B octal: @|the a decimal: @|inner record: @|itself record: @|the a choice: @|the b computed: @|1 inner when|\
    2 itself when|inner otherwise|3 items|the a items|the b items|items-to-end|[: what-follows nip ;] items-while|\
    the a items-until|the a only-if|the b sized|the-rest sized|the a found-at|the b padding|1#B at|4#B aligned-to|\
    ' inflate unpacked-by|the a checksum|big-endian|msb-first|/le|in-hex|7 must-be|\"ab\" must-match|1 enum: @|2 flag: @|\
    the a odd-if\" odd\"|the b damaged-if\" bad\"|[: the-index ;] computed: @|the a each-sized|\
    [: the a + ;] each-at|as-stream|trailing: @|the a big-endian-if|fills-its-room|has-slack";

/// A layout of up to eight phrases, and any bytes as its record.
pub fn layouts(data: &[u8]) {
    let Some((choices, record)) = data.split_at_checked(8) else {
        return;
    };
    let phrases: Vec<&str> = DECLARATIONS.split('|').collect();
    let phrase = |(index, &choice): (usize, &u8)| {
        phrases
            .get(usize::from(choice % 64))
            .unwrap_or(&"")
            .replace('@', &format!("f{index}"))
    };
    let declaration = choices
        .iter()
        .enumerate()
        .map(phrase)
        .collect::<Vec<_>>()
        .join(" ");
    let record = escaped(record);
    let start = format!(
        "layout: l 1#B uint: a 1#B int: b {declaration} ;layout  : it \"{record}\" in-file l ;"
    );
    let uses = [
        "it .tree",
        "it .json-as",
        "it 3 .field-at",
        "it update-checksums",
        "1 it \"f1\" field!",
        "it \"f2[1]\" .part",
    ];
    let prelude = "require layout.fs  layout: inner 1#B uint: n the n bytes: data ;layout";
    run(
        0,
        prelude,
        [start.as_str()]
            .into_iter()
            .chain(uses)
            .map(|piece| piece.as_bytes().to_vec()),
    );
}

/// The name of every built-in word, helpers included.
pub fn names() -> &'static [String] {
    static NAMES: OnceLock<Vec<String>> = OnceLock::new();
    NAMES.get_or_init(|| {
        let output = Capture::new();
        Forth::builder()
            .output(output.clone())
            .build()
            .unwrap()
            .eval("words also internals words")
            .unwrap();
        output
            .take_string()
            .split_whitespace()
            .map(String::from)
            .collect()
    })
}

/// Built-in words with extreme arguments, interpreted or compiled.
pub fn words(data: &[u8]) {
    let [mode, choices @ ..] = data else { return };
    let phrase = |&[kind, choice]: &[u8; 2]| match kind {
        0..128 => EXTREMES[usize::from(choice) % EXTREMES.len()],
        _ => &names()[(usize::from(kind % 16) << 8 | usize::from(choice)) % names().len()],
    };
    let line = |choices: &[[u8; 2]]| {
        let text = choices.iter().map(phrase).collect::<Vec<_>>().join(" ");
        if mode & 4 == 0 {
            text
        } else {
            format!(":noname {text} ; execute")
        }
        .into_bytes()
    };
    let start = format!(
        "also internals {}",
        ["", "hex", "1 2 3 4 5 6 1e 2e 1n 2n", "marker m create c"][usize::from(mode >> 3) % 4]
    );
    run(
        *mode,
        "",
        std::iter::once(start.into_bytes()).chain(
            choices
                .as_chunks()
                .0
                .split(|[kind, _]| *kind >= 240)
                .map(line),
        ),
    );
}
