//! The options, each declared once. The parser, `--help`, the man page and the shells' completions derive from this.

use std::ffi::OsString;
use std::time::Duration;

use super::describing;
use super::options::{Mode, Options};
use crate::text::GFORTH_VERSION;
use crate::{Builder, Tier};

/// Gforth's sizes are far smaller than ours, and a program that names one means to raise it.
const LEAST_FOR_GFORTH: u64 = 16 << 20;

pub struct Declared {
    /// The short name, if there is one, and the long one.
    pub names: &'static [&'static str],
    /// The name of its value, or empty if it takes none.
    pub value: &'static str,
    pub help: &'static str,
    pub take: fn(&mut Options, Given) -> Taken,
}

/// An option as the command line has it.
pub struct Given<'a> {
    pub name: &'a str,
    pub value: OsString,
}

type Taken = Result<(), String>;

/// An entry is its help, its names, the name of its value, and what it does with the options and with what is given.
macro_rules! options {
    ($options:ident $given:ident; $($heading:literal { $(
        #[doc = $help:literal]
        $($name:literal)|+ $($value:ident)? => $action:expr;
    )* })*) => {
        pub static SECTIONS: &[(&str, &[Declared])] = &[$(($heading, &[$(Declared {
            names: &[$($name),+],
            value: stringify!($($value)?),
            help: $help.trim_ascii(),
            #[allow(unused_variables, unreachable_code)]
            take: |$options, $given| {
                $action;
                Ok(())
            },
        }),*])),*];
    };
}

options! { options given;
    "Running" {
        /// interpret CODE
        "-e" | "--evaluate" CODE => return Err(format!("put a space after `{}`", given.name));
        /// run the file and exit; the input is the program's
        "--script" => options.enter(Mode::Script, &given)?;
        /// pass for Gforth, as when the command has that name
        "--gforth" => options.is_gforth = true;
        /// where `include` also looks (as does OCTLET_PATH)
        "-p" | "--path" FOLDERS => options.search_path.extend(std::env::split_paths(&given.value));
        /// read source that is not UTF-8 as Windows-1252
        "--windows-1252" => options.set(Builder::windows_1252, true);
        /// deny files, the network, tasks, C and `system`
        "--sandbox" => options.set(Builder::sandbox, true);
        /// let the program call C (as does OCTLET_ALLOW_C=1)
        "--allow-c" => options.set(Builder::allow_c, true);
        /// stop after this long, with status 124
        "--timeout" SECONDS => options.timeout = Some(given.duration()?);
    }
    "Tools" {
        /// compare each word with its stack comment
        "--check" => options.enter(Mode::Check, &given)?;
        /// with --check: load without effects, find all errors
        "--no-run" => options.is_quiet = true;
        /// run each file, or folder, with the tester loaded
        "--test" => options.enter(Mode::Test, &given)?;
        /// write how often each line ran, as lcov
        "--coverage" FILE => options.coverage_file = Some(given.value.into());
        /// at the end, report where the time went
        "--profile" => options.shows_profile = true;
        /// write a profile for flame-graph tools
        "--profile-out" FILE => options.profile_file = Some(given.value.into());
        /// make an executable that runs FILE as a script
        "--bundle" => options.enter(Mode::Bundle, &given)?;
        /// be an editor's language server
        "--lsp" => options.enter(Mode::Serve, &given)?;
        /// with --lsp: ignored, since some editors add it
        "--stdio" => options.require_server(&given)?;
    }
    "Limits (a SIZE is in bytes, or ends in k, M, G, T, or e for cells)" {
        /// data space and heap together (4G)
        "--memory" SIZE => options.set(Builder::memory, given.size(false)?);
        /// data space (a quarter of memory, up to 1G)
        "-m" | "--dictionary-size" SIZE => options.set_size(Builder::data_space, &given)?;
        /// the data stack (16M)
        "-d" | "--data-stack-size" SIZE => options.set_size(Builder::data_stack, &given)?;
        /// the return stack (16M)
        "-r" | "--return-stack-size" SIZE => options.set_size(Builder::return_stack, &given)?;
        /// the float stack (8M)
        "-f" | "--fp-stack-size" SIZE => options.set_size(Builder::float_stack, &given)?;
        /// the locals stack (16M)
        "-l" | "--locals-stack-size" SIZE => options.set_size(Builder::locals_stack, &given)?;
        /// bits in the largest big integer (64M)
        "--big-bits" SIZE => options.set(Builder::big_bits, given.size(false)?);
    }
    "Tiers" {
        /// run threaded code only
        "--no-jit" => options.set(Builder::tier, Tier::Threaded);
        /// compile every word at its first call
        "--jit-all" => options.set(Builder::tier, Tier::EagerNative);
        /// the same, but with quick code for its first few runs
        "--jit-quick" => options.set(Builder::tier, Tier::EagerQuick);
        /// at the end, report what was compiled
        "--jit-stats" => options.jit_stats = true;
        /// name compiled words for `perf`
        "--perf-map" => options.set(Builder::perf_map, true);
    }
    "About" {
        /// show this text
        "-h" | "--help" => options.mode = Mode::Print(describing::help());
        /// show the version
        "-v" | "--version" => options.mode = Mode::Print(options.version().into());
        /// print the man page
        "--man" => options.mode = Mode::Print(describing::man_page());
        /// print completions for bash, elvish, fish or zsh
        "--completions" SHELL => options.mode = Mode::Print(describing::completions(&given.value)?);
    }
}

pub fn find(name: &str) -> Option<&'static Declared> {
    let mut all = SECTIONS.iter().flat_map(|(_, options)| *options);
    all.find(|option| option.names.contains(&name))
}

/// A number without a unit counts bytes, or cells as in Gforth.
fn parse_size(text: &str, counts_cells: bool) -> Option<u64> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let (number, unit) = text.split_at(digits);
    let shift = match unit {
        "" if counts_cells => 3,
        "" | "b" => 0,
        "e" => 3,
        "k" | "K" => 10,
        "M" | "m" => 20,
        "G" | "g" => 30,
        "T" | "t" => 40,
        _ => return None,
    };
    let size = number.parse::<u64>().ok()?.checked_mul(1 << shift)?;
    (size > 0).then_some(size)
}

impl Given<'_> {
    fn refusal(&self, wanted: &str) -> String {
        format!(
            "`{}` needs {wanted}, not `{}`",
            self.name,
            self.value.display()
        )
    }

    fn size(&self, counts_cells: bool) -> Result<u64, String> {
        let size = self
            .value
            .to_str()
            .and_then(|text| parse_size(text, counts_cells));
        size.ok_or_else(|| self.refusal("a size such as 64M"))
    }

    fn duration(&self) -> Result<Duration, String> {
        let seconds = self.value.to_str().and_then(|text| text.parse().ok());
        seconds
            .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
            .filter(|time| !time.is_zero())
            .ok_or_else(|| self.refusal("a positive number of seconds"))
    }
}

impl Options {
    fn enter(&mut self, mode: Mode, given: &Given) -> Taken {
        if self.mode != Mode::Interpret {
            return Err(format!(
                "`{}` does not go with the option before it",
                given.name
            ));
        }
        self.mode = mode;
        Ok(())
    }

    fn require_server(&self, given: &Given) -> Taken {
        match self.mode {
            Mode::Serve => Ok(()),
            _ => Err(format!("`{}` needs `--lsp` before it", given.name)),
        }
    }

    fn set<T: Copy + 'static>(&mut self, setter: fn(Builder, T) -> Builder, value: T) {
        self.settings
            .push(Box::new(move |builder| setter(builder, value)));
    }

    /// Sets a size that Gforth has too. After `--gforth`, that is read as Gforth reads it.
    fn set_size(&mut self, setter: fn(Builder, u64) -> Builder, given: &Given) -> Taken {
        let size = match self.is_gforth {
            true => given.size(true)?.max(LEAST_FOR_GFORTH),
            false => given.size(false)?,
        };
        self.set(setter, size);
        Ok(())
    }

    fn version(&self) -> String {
        match self.is_gforth {
            true => format!("gforth {GFORTH_VERSION}\n"),
            false => format!("octlet {}\n", env!("CARGO_PKG_VERSION")),
        }
    }
}
