//! The command line.

// Rust's own `main` reads /proc/self/maps to name a stack overflow, which takes a twentieth of start-up.
#![no_main]

use std::ffi::{CStr, OsString, c_char, c_int};
use std::os::unix::ffi::OsStringExt;
use std::time::Duration;

use octlet::console::{self, Session};
use octlet::{Builder, Error, ErrorKind, Forth, Tier};

// Loading the unwinder as a shared library takes another twentieth.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}

const USAGE: &str = "\
Usage: octlet [OPTIONS] [FILE | -e CODE]...

Loads the files and runs the code from left to right, then reads standard input
until `bye` or its end. A program takes its own arguments with `next-arg`.

  -e, --evaluate CODE          interpret CODE
  -p, --path FOLDER[:FOLDER]   where `include` also looks (as does OCTLET_PATH)
      --windows-1252           read source that is not UTF-8 as Windows-1252
      --sandbox                deny files, blocks, the environment and `system`
      --timeout SECONDS        stop after this long, with status 124
  -h, --help                   show this text
  -v, --version                show the version

Limits. A SIZE is a number of bytes, or ends in k, M, G, T, or e for cells:
      --memory SIZE            data space and heap together (4G)
  -m, --dictionary-size SIZE   data space (a quarter of memory, up to 1G)
  -d, --data-stack-size SIZE   (16M)
  -r, --return-stack-size SIZE (16M)
  -f, --fp-stack-size SIZE     (8M)
  -l, --locals-stack-size SIZE (16M)
      --big-bits SIZE          bits in the largest big integer (64M)

Tiers:
      --no-jit                 run threaded code only
      --jit-all                compile every word at its first call
      --jit-stats              at the end, report what was compiled
      --perf-map               name compiled words for `perf`
";
const USAGE_ERROR: u8 = 2;
const PANICKED: u8 = 101;

#[derive(Default)]
struct Options {
    builder: Builder,
    timeout: Option<Duration>,
    jit_stats: bool,
}

enum Request {
    Run(Box<Options>),
    Print(String),
}

fn parse_size(text: &str) -> Option<u64> {
    let (digits, suffix) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match suffix {
        "" | "b" => 0,
        "e" => 3,
        "k" | "K" => 10,
        "M" | "m" => 20,
        "G" | "g" => 30,
        "T" | "t" => 40,
        _ => return None,
    };
    digits.parse::<u64>().ok()?.checked_mul(1 << shift).filter(|&size| size > 0)
}

/// Splits `--name=value` and `-nVALUE`.
fn split_option(option: &str) -> (&str, Option<&str>) {
    match option.split_once('=') {
        Some((name, value)) if option.starts_with("--") => (name, Some(value)),
        _ if option.starts_with("--") => (option, None),
        _ => option
            .split_at_checked(2)
            .filter(|(_, value)| !value.is_empty())
            .map_or((option, None), |(name, value)| (name, Some(value))),
    }
}

fn is_evaluate(argument: &[u8]) -> bool {
    argument == b"-e" || argument == b"--evaluate"
}

/// Reads the options before the first file or `-e`. What follows is left to the program and to `run_arguments`.
fn parse_options(mut arguments: impl Iterator<Item = OsString>) -> Result<Request, String> {
    let command = arguments.next().unwrap_or_default();
    let mut arguments = arguments.peekable();
    let Options { mut builder, mut timeout, mut jit_stats } = Options::default();
    let mut path = Vec::new();
    while let Some(option) =
        arguments.next_if(|next| next.as_encoded_bytes().starts_with(b"-") && !is_evaluate(next.as_encoded_bytes()))
    {
        let option = option.to_string_lossy();
        let (name, attached) = split_option(&option);
        let mut value =
            || attached.map(OsString::from).or_else(|| arguments.next()).ok_or(format!("`{name}` needs a value"));
        let size = |text: OsString| {
            text.to_str()
                .and_then(parse_size)
                .ok_or(format!("`{name}` needs a size such as 64M, not `{}`", text.display()))
        };
        builder = match name {
            "--" => break,
            "--memory" => builder.memory(size(value()?)?),
            "-m" | "--dictionary-size" => builder.data_space(size(value()?)?),
            "-d" | "--data-stack-size" => builder.data_stack(size(value()?)?),
            "-r" | "--return-stack-size" => builder.return_stack(size(value()?)?),
            "-f" | "--fp-stack-size" => builder.float_stack(size(value()?)?),
            "-l" | "--locals-stack-size" => builder.locals_stack(size(value()?)?),
            "--big-bits" => builder.big_bits(size(value()?)?),
            "-p" | "--path" => {
                path.extend(std::env::split_paths(&value()?));
                builder
            }
            "--timeout" => {
                let text = value()?;
                let seconds = text
                    .to_str()
                    .and_then(|text| Duration::try_from_secs_f64(text.parse().ok()?).ok())
                    .filter(|time| !time.is_zero());
                timeout = Some(
                    seconds
                        .ok_or(format!("`--timeout` needs a positive number of seconds, not `{}`", text.display()))?,
                );
                builder
            }
            _ if attached.is_some() => return Err(format!("unknown option `{option}`")),
            "-h" | "--help" => return Ok(Request::Print(USAGE.into())),
            "-v" | "--version" => return Ok(Request::Print(format!("octlet {}\n", env!("CARGO_PKG_VERSION")))),
            "--sandbox" => builder.sandbox(true),
            "--windows-1252" => builder.windows_1252(true),
            "--no-jit" => builder.tier(Tier::Threaded),
            "--jit-all" => builder.tier(Tier::EagerNative),
            "--perf-map" => builder.perf_map(true),
            "--jit-stats" => {
                jit_stats = true;
                builder
            }
            _ => return Err(format!("unknown option `{option}`")),
        };
    }
    path.extend(std::env::var_os("OCTLET_PATH").iter().flat_map(std::env::split_paths));
    let builder =
        builder.search_path(path).arguments(std::iter::once(command).chain(arguments).map(OsString::into_vec));
    Ok(Request::Run(Box::new(Options { builder, timeout, jit_stats })))
}

/// Loads each file and runs each `-e`. A program may take the arguments after it for itself.
fn run_arguments(forth: &mut Forth) -> Result<(), Error> {
    const NO_SUCH_FILE: i64 = -38;
    while let Some(argument) = forth.next_argument() {
        if is_evaluate(&argument) {
            let code = forth.next_argument().ok_or_else(|| Error::new(-16, "`-e` needs code after it"))?;
            forth.eval_named("<-e>", &code)?;
            continue;
        }
        let is_option = argument.starts_with(b"-");
        let name = OsString::from_vec(argument);
        forth.include(&name).map_err(|error| match error.code() {
            NO_SUCH_FILE if is_option && error.place().is_none() => Error::new(
                NO_SUCH_FILE,
                format!("`{}` is no file, and options must come before files and `-e`", name.display()),
            ),
            _ => error,
        })?;
    }
    Ok(())
}

fn run(options: Options) -> Result<u8, Error> {
    let mut session = Session::start(options.builder, options.timeout)?;
    console::tune_allocator();
    let ending = match session.with(run_arguments) {
        Err(error) if error.kind() != ErrorKind::Quit => Err(error),
        _ => session.read_input(),
    };
    if options.jit_stats {
        let stats = session.with(|forth| forth.jit_stats());
        session.complain(stats.trim_end());
    }
    Ok(session.finish(ending))
}

fn run_command(arguments: impl Iterator<Item = OsString>) -> u8 {
    match parse_options(arguments) {
        Ok(Request::Run(options)) => run(*options).unwrap_or_else(|error| {
            console::print_error(error);
            1
        }),
        Ok(Request::Print(text)) => {
            u8::from(std::io::Write::write_all(&mut std::io::stdout(), text.as_bytes()).is_err())
        }
        Err(problem) => {
            console::print_error(format!("error: {problem}\nTry `octlet --help`."));
            USAGE_ERROR
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn main(count: c_int, arguments: *const *const c_char) -> c_int {
    console::prepare_streams();
    // SAFETY: the C library passes `count` strings, which last as long as the process.
    let argument = |index| OsString::from_vec(unsafe { CStr::from_ptr(*arguments.add(index)) }.to_bytes().into());
    std::panic::catch_unwind(|| run_command((0..count as usize).map(argument))).unwrap_or(PANICKED).into()
}
