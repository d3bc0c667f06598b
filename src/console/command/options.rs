//! Reads the command line, up to the first file or `-e`. What follows that is left to the program.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use lexopt::{Arg, Parser};

use super::declared::{self, Given};
use super::viewing::Viewing;
use crate::Builder;
use crate::console::quiet;

/// Options of Gforth's engine, which mean nothing here: those with a value, and those without.
const IGNORED_WITH_VALUE: &str =
    "-i --image-file --appl-image --ss-number --ss-states --code-block-size";
const IGNORED: &str = "--no-rc --no-0rc --die-on-signal --ignore-async-signals --debug \
    --debug-mcheck -D --diag --dynamic --no-dynamic --no-dynamic-image --no-super --ss-greedy \
    --ss-min-codesize --ss-min-ls --ss-min-lsu --ss-min-nexts --tpa-noequiv --tpa-noautomaton \
    --tpa-trace --print-metrics --print-nonreloc --print-prims --print-sequences --vm-commit -c \
    --clear-dictionary --offset-image --no-offset-im --map-32bit --opt-ip-updates";

#[derive(Default, PartialEq)]
pub enum Mode {
    #[default]
    Interpret,
    Script,
    Check,
    Test,
    Bundle,
    Serve,
    Print(Vec<u8>),
}

/// What an option does to the description of a machine.
pub type Setting = Box<dyn Fn(Builder) -> Builder>;

#[derive(Default)]
pub struct Options {
    pub mode: Mode,
    /// In the order of the command line, so that a later one wins.
    pub settings: Vec<Setting>,
    pub search_path: Vec<PathBuf>,
    pub timeout: Option<Duration>,
    pub is_gforth: bool,
    pub is_quiet: bool,
    pub jit_stats: bool,
    pub shows_profile: bool,
    pub profile_file: Option<PathBuf>,
    pub coverage_file: Option<PathBuf>,
    pub viewing: Viewing,
    command: OsString,
    /// The arguments after the options.
    pub rest: Vec<OsString>,
}

pub fn is_evaluate(argument: &[u8]) -> bool {
    argument == b"-e" || argument == b"--evaluate"
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

/// Whether an option of Gforth that takes no value can be skipped.
pub fn is_ignored(name: &str) -> bool {
    name.starts_with("-W") || is_among(IGNORED, name)
}

fn is_named_gforth(command: &OsStr) -> bool {
    let name = Path::new(command).file_name().unwrap_or_default();
    name == "gforth" || name.as_encoded_bytes().starts_with(b"gforth-")
}

fn value(parser: &mut Parser, name: &str) -> Result<OsString, String> {
    parser
        .value()
        .map_err(|_| format!("`{name}` needs a value"))
}

/// The arguments that are left, if the options have ended: at `--`, at `-e` or at a file.
fn after_options(parser: &mut Parser) -> Option<Vec<OsString>> {
    let mut ahead = parser.try_raw_args()?;
    let is_option = |next: &OsStr| {
        let next = next.as_encoded_bytes();
        next.len() > 1 && next.starts_with(b"-") && !is_evaluate(next)
    };
    let has_ended =
        ahead.next_if(|next| next == "--").is_some() || !ahead.peek().is_some_and(is_option);
    has_ended.then(|| ahead.collect())
}

impl Options {
    fn take(&mut self, parser: &mut Parser, name: &str) -> Result<(), String> {
        if let Some(option) = declared::find(name) {
            let value = match option.value {
                "" => OsString::new(),
                _ => value(parser, name)?,
            };
            return (option.take)(self, Given { name, value });
        }
        if Viewing::has_option(name) {
            let attached = parser.optional_value();
            let next = || parser.raw_args().ok()?.next_if(Viewing::is_value);
            return self.viewing.take(name, attached, next);
        }
        if self.is_gforth && is_among(IGNORED_WITH_VALUE, name) {
            return value(parser, name).map(drop);
        }
        if self.is_gforth && is_ignored(name) {
            parser.optional_value();
            return Ok(());
        }
        Err(format!("unknown option `{name}`"))
    }

    fn check_combination(&self) -> Result<(), &'static str> {
        let measures =
            self.shows_profile || self.profile_file.is_some() || self.coverage_file.is_some();
        match (&self.mode, self.rest.len()) {
            (Mode::Print(_), _) => Ok(()),
            (Mode::Bundle, 0 | 1) => Err("`--bundle` needs the executable to make, and a file"),
            (Mode::Script | Mode::Check | Mode::Test, 0) => Err("a file to load is missing"),
            (Mode::Serve, 1..) => Err("`--lsp` takes no files: the editor names them"),
            (mode, _) if self.is_quiet && *mode != Mode::Check => Err("`--no-run` needs `--check`"),
            (mode, _) if measures && (self.is_quiet || *mode == Mode::Serve) => {
                Err("a profile and coverage need a program that runs")
            }
            _ => Ok(()),
        }
    }

    /// The first argument is the command's name.
    pub fn parse(arguments: &[OsString]) -> Result<Self, String> {
        let command = arguments.first().cloned().unwrap_or_default();
        let mut options = Options {
            is_gforth: is_named_gforth(&command),
            command,
            ..Options::default()
        };
        let mut parser = Parser::from_args(arguments.iter().skip(1));
        while !matches!(options.mode, Mode::Print(_)) {
            if let Some(rest) = after_options(&mut parser) {
                options.rest = rest;
                break;
            }
            let name = match parser.next().map_err(|error| error.to_string())? {
                Some(Arg::Short(letter)) => format!("-{letter}"),
                Some(Arg::Long(word)) => format!("--{word}"),
                _ => break,
            };
            options.take(&mut parser, &name)?;
        }
        options.check_combination()?;
        if let Some(path) = std::env::var_os("OCTLET_PATH") {
            options.search_path.extend(std::env::split_paths(&path));
        }
        Ok(options)
    }

    /// What `arg` gives.
    fn program_arguments(&self) -> Vec<OsString> {
        let command = vec![self.command.clone()];
        match self.mode {
            Mode::Interpret => [command, self.rest.clone()].concat(),
            Mode::Script => self.rest.clone(),
            _ => command,
        }
    }

    fn apply(&self, builder: Builder) -> Builder {
        let settings = self.settings.iter();
        settings
            .fold(builder, |builder, setting| setting(builder))
            .gforth(self.is_gforth)
            .search_path(&self.search_path)
            .arguments(self.program_arguments().into_iter().map(OsString::into_vec))
    }

    /// Describes a machine that runs the program.
    pub fn builder(&self) -> Builder {
        let allows_c = std::env::var_os("OCTLET_ALLOW_C").is_some_and(|value| value == "1");
        self.apply(Builder::default().allow_c(allows_c))
    }

    /// Describes one that loads it quietly.
    pub fn quiet_builder(&self) -> Builder {
        self.apply(Builder::default().memory(quiet::MEMORY))
    }
}
