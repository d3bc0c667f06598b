//! The command line, up to the first file or `-e`. What follows that is left to the program.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;
use std::time::Duration;

use lexopt::{Arg, Parser};

use super::viewing::Viewing;
use crate::{Builder, Tier};

pub const USAGE: &str = "\
Usage: octlet [OPTIONS] [FILE | -e CODE]...
       octlet [OPTIONS] --script FILE [ARGUMENT]...
       octlet [OPTIONS] --check FILE... | --test FILE...
       octlet [OPTIONS] --bundle OUT FILE [MORE]...
       octlet [OPTIONS] [--format NAME] ACTION FILE

Loads the files and runs the code from left to right, then reads standard input
until `bye` or its end. A program takes its own arguments with `next-arg`.

  -e, --evaluate CODE          interpret CODE
      --script                 run the file and exit; the input is the program's
      --check                  compare each word with its stack comment
      --test                   run each file with the tester loaded
      --bundle                 make an executable that runs FILE as a script
      --gforth                 pass for Gforth, as when the command has that name
  -p, --path FOLDER[:FOLDER]   where `include` also looks (as does OCTLET_PATH)
      --windows-1252           read source that is not UTF-8 as Windows-1252
      --sandbox                deny files, the network, tasks, C and `system`
      --allow-c                let the program call C (as does OCTLET_ALLOW_C=1)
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
      --jit-quick              the same, but with quick code for its first few runs
      --jit-stats              at the end, report what was compiled
      --perf-map               name compiled words for `perf`
";

/// Options of Gforth's engine, which mean nothing here: those with a value, and those without.
const IGNORED_WITH_VALUE: &str =
    "-i --image-file --appl-image --ss-number --ss-states --code-block-size";
const IGNORED: &str = "--no-rc --no-0rc --die-on-signal --ignore-async-signals --debug --debug-mcheck -D --diag \
    --dynamic --no-dynamic --no-dynamic-image --no-super --ss-greedy --ss-min-codesize --ss-min-ls --ss-min-lsu \
    --ss-min-nexts --tpa-noequiv --tpa-noautomaton --tpa-trace --print-metrics --print-nonreloc --print-prims \
    --print-sequences --vm-commit -c --clear-dictionary --offset-image --no-offset-im --map-32bit --opt-ip-updates";
/// Gforth's sizes are far smaller than ours, and a program that names one means to raise it.
const LEAST_FOR_GFORTH: u64 = 16 << 20;

#[derive(Default, PartialEq)]
pub enum Mode {
    #[default]
    Interpret,
    Script,
    Check,
    Test,
    Bundle,
    Print(String),
}

#[derive(Default)]
pub struct Options {
    pub mode: Mode,
    pub builder: Builder,
    pub timeout: Option<Duration>,
    pub jit_stats: bool,
    pub is_gforth: bool,
    pub viewing: Viewing,
    /// The arguments after the options.
    pub rest: Vec<OsString>,
}

/// A number without a unit counts bytes, or cells as in Gforth.
fn parse_size(text: &str, counts_cells: bool) -> Option<u64> {
    let (digits, suffix) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit())
            .unwrap_or(text.len()),
    );
    let shift = match suffix {
        "" if counts_cells => 3,
        "" | "b" => 0,
        "e" => 3,
        "k" | "K" => 10,
        "M" | "m" => 20,
        "G" | "g" => 30,
        "T" | "t" => 40,
        _ => return None,
    };
    digits
        .parse::<u64>()
        .ok()?
        .checked_mul(1 << shift)
        .filter(|&size| size > 0)
}

pub fn is_evaluate(argument: &[u8]) -> bool {
    argument == b"-e" || argument == b"--evaluate"
}

/// Whether an option of Gforth that takes no value can be skipped.
pub fn is_ignored(name: &str) -> bool {
    name.starts_with("-W") || IGNORED.split(' ').any(|known| known == name)
}

fn value(parser: &mut Parser, name: &str) -> Result<OsString, String> {
    parser
        .value()
        .map_err(|_| format!("`{name}` needs a value"))
}

impl Options {
    fn size(&self, parser: &mut Parser, name: &str) -> Result<u64, String> {
        let (text, is_gforths) = (
            value(parser, name)?,
            self.is_gforth && !["--memory", "--big-bits"].contains(&name),
        );
        let size = text.to_str().and_then(|text| parse_size(text, is_gforths));
        let size = size.ok_or(format!(
            "`{name}` needs a size such as 64M, not `{}`",
            text.display()
        ))?;
        Ok(if is_gforths {
            size.max(LEAST_FOR_GFORTH)
        } else {
            size
        })
    }

    fn take_setting(&mut self, parser: &mut Parser, name: &str) -> Result<(), String> {
        let builder = std::mem::take(&mut self.builder);
        self.builder = match name {
            "--memory" => builder.memory(self.size(parser, name)?),
            "-m" | "--dictionary-size" => builder.data_space(self.size(parser, name)?),
            "-d" | "--data-stack-size" => builder.data_stack(self.size(parser, name)?),
            "-r" | "--return-stack-size" => builder.return_stack(self.size(parser, name)?),
            "-f" | "--fp-stack-size" => builder.float_stack(self.size(parser, name)?),
            "-l" | "--locals-stack-size" => builder.locals_stack(self.size(parser, name)?),
            "--big-bits" => builder.big_bits(self.size(parser, name)?),
            "--sandbox" => builder.sandbox(true),
            "--allow-c" => builder.allow_c(true),
            "--windows-1252" => builder.windows_1252(true),
            "--no-jit" => builder.tier(Tier::Threaded),
            "--jit-quick" => builder.tier(Tier::EagerQuick),
            "--jit-all" => builder.tier(Tier::EagerNative),
            "--perf-map" => builder.perf_map(true),
            _ if self.is_gforth && IGNORED_WITH_VALUE.split(' ').any(|known| known == name) => {
                value(parser, name).map(|_| builder)?
            }
            _ if self.is_gforth && is_ignored(name) => (parser.optional_value(), builder).1,
            _ => return Err(format!("unknown option `{name}`")),
        };
        Ok(())
    }

    fn take(
        &mut self,
        parser: &mut Parser,
        name: &str,
        path: &mut Vec<std::path::PathBuf>,
    ) -> Result<(), String> {
        match name {
            "-h" | "--help" => self.mode = Mode::Print([USAGE, Viewing::USAGE].join("\n")),
            "-v" | "--version" if self.is_gforth => {
                self.mode = Mode::Print(format!("gforth {}\n", crate::text::GFORTH_VERSION))
            }
            "-v" | "--version" => {
                self.mode = Mode::Print(format!("octlet {}\n", env!("CARGO_PKG_VERSION")))
            }
            "--script" | "--check" | "--test" | "--bundle" if self.mode != Mode::Interpret => {
                return Err(format!("`{name}` does not go with the option before it"));
            }
            "--script" => self.mode = Mode::Script,
            "--check" => self.mode = Mode::Check,
            "--test" => self.mode = Mode::Test,
            "--bundle" => self.mode = Mode::Bundle,
            "--gforth" => self.is_gforth = true,
            "--jit-stats" => self.jit_stats = true,
            "-p" | "--path" => path.extend(std::env::split_paths(&value(parser, name)?)),
            "--timeout" => {
                let text = value(parser, name)?;
                let time = text
                    .to_str()
                    .and_then(|text| Duration::try_from_secs_f64(text.parse().ok()?).ok());
                let refusal = format!(
                    "`--timeout` needs a positive number of seconds, not `{}`",
                    text.display()
                );
                self.timeout = Some(time.filter(|time| !time.is_zero()).ok_or(refusal)?);
            }
            _ if Viewing::has_option(name) => {
                let attached = parser.optional_value();
                self.viewing.take(name, attached, || {
                    parser.raw_args().ok()?.next_if(Viewing::is_value)
                })?;
            }
            _ => self.take_setting(parser, name)?,
        }
        Ok(())
    }

    /// The first argument is the command's name.
    pub fn parse(arguments: &[OsString]) -> Result<Self, String> {
        let command = arguments.first().cloned().unwrap_or_default();
        let name = Path::new(&command)
            .file_name()
            .unwrap_or_default()
            .as_encoded_bytes();
        let mut options = Options {
            is_gforth: name == b"gforth" || name.starts_with(b"gforth-"),
            ..Options::default()
        };
        let (mut parser, mut path) = (Parser::from_args(arguments.iter().skip(1)), Vec::new());
        while !matches!(options.mode, Mode::Print(_)) {
            if let Some(mut ahead) = parser.try_raw_args() {
                let is_option =
                    |next: &[u8]| next.len() > 1 && next.starts_with(b"-") && !is_evaluate(next);
                if ahead.next_if(|next| next == "--").is_some()
                    || !ahead
                        .peek()
                        .is_some_and(|next| is_option(next.as_encoded_bytes()))
                {
                    options.rest = ahead.collect();
                    break;
                }
            }
            let name = match parser.next().map_err(|error| error.to_string())? {
                Some(Arg::Short(letter)) => format!("-{letter}"),
                Some(Arg::Long(word)) => format!("--{word}"),
                _ => break,
            };
            options.take(&mut parser, &name, &mut path)?;
        }
        let needed = match options.mode {
            Mode::Script | Mode::Check | Mode::Test => 1,
            Mode::Bundle => 2,
            _ => 0,
        };
        if options.rest.len() < needed {
            return Err([
                "a file to load is missing",
                "`--bundle` needs the executable to make, and a file",
            ][needed - 1]
                .into());
        }
        if std::env::var_os("OCTLET_ALLOW_C").is_some_and(|value| value == "1") {
            options.builder = std::mem::take(&mut options.builder).allow_c(true);
        }
        path.extend(
            std::env::var_os("OCTLET_PATH")
                .iter()
                .flat_map(std::env::split_paths),
        );
        let own = match options.mode {
            Mode::Interpret => [&[command][..], &options.rest].concat(),
            Mode::Script => options.rest.clone(),
            _ => vec![command],
        };
        let builder = std::mem::take(&mut options.builder)
            .gforth(options.is_gforth)
            .search_path(path);
        Ok(Options {
            builder: builder.arguments(own.into_iter().map(OsString::into_vec)),
            ..options
        })
    }
}
