//! `--help`, `--man` and `--completions`, which clap writes from the declared options.

use std::ffi::OsStr;

use clap::{Arg, ArgAction, Command, ValueHint};
use clap_complete::Shell;

use super::declared::SECTIONS;
use super::viewing::Viewing;

const NAME: &str = "octlet";
const USAGE: &str = "\
octlet [OPTIONS] [FILE | -e CODE]...
       octlet [OPTIONS] --script FILE [ARGUMENT]...
       octlet [OPTIONS] --check [--no-run] FILE... | --test FILE|FOLDER...
       octlet [OPTIONS] --bundle OUT FILE [MORE]...
       octlet [OPTIONS] [--format NAME] ACTION FILE";
const DESCRIPTION: &str = "\
Loads the files and runs the code from left to right, then reads standard input
until `bye` or its end. A program takes its own arguments with `next-arg`.
Options come before the first file or `-e`.";
const BINARY_FILES: &str = "Binary files (ACTION and its settings; the FILE `-` is standard input)";
const EXIT_STATUS: &str = "\
The exit status is 0 after `bye` or the end of the input, 1 after an error, a \
warning of --check or a failed test, 2 for a wrong option, 124 for --timeout, \
and N after `N (bye)`.";

fn argument(
    heading: &'static str,
    names: &[&'static str],
    value: &'static str,
    help: &'static str,
) -> Arg {
    let long = names.iter().find_map(|name| name.strip_prefix("--"));
    let short = names.iter().find(|name| name.len() == 2);
    let argument = Arg::new(long.unwrap_or_default())
        .long(long)
        .short(short.and_then(|name| name.chars().last()))
        .help(help)
        .help_heading(heading);
    let hint = match value {
        "" => return argument.action(ArgAction::SetTrue),
        "FILE" => ValueHint::FilePath,
        "FOLDER" | "FOLDERS" => ValueHint::DirPath,
        _ => ValueHint::Other,
    };
    argument
        .action(ArgAction::Append)
        .value_name(value)
        .value_hint(hint)
}

fn command() -> Command {
    let section = |&(heading, options): &(_, &'static [super::declared::Declared])| {
        let options = options.iter();
        options.map(move |option| argument(heading, option.names, option.value, option.help))
    };
    let viewing = Viewing::described();
    let files = Arg::new("FILE")
        .num_args(0..)
        .value_hint(ValueHint::FilePath);
    let (first, others) = SECTIONS.split_at(2);
    Command::new(NAME)
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .disable_help_flag(true)
        .disable_version_flag(true)
        .args(first.iter().flat_map(section))
        .args(viewing.map(|[name, value, help]| argument(BINARY_FILES, &[name], value, help)))
        .args(others.iter().flat_map(section))
        .arg(files.help("Forth source to load"))
}

pub fn help() -> Vec<u8> {
    let mut command = command()
        .mut_arg("FILE", |files| files.hide(true))
        .help_template("{all-args}");
    format!(
        "Usage: {USAGE}\n\n{DESCRIPTION}\n\n{}",
        command.render_help()
    )
    .into()
}

pub fn man_page() -> Vec<u8> {
    let command = command().long_about(format!("{DESCRIPTION}\n\n{EXIT_STATUS}"));
    let mut page = Vec::new();
    // Writing to memory cannot fail.
    let _ = clap_mangen::Man::new(command).render(&mut page);
    page
}

pub fn completions(shell: &OsStr) -> Result<Vec<u8>, String> {
    let known: Option<Shell> = shell.to_str().and_then(|name| name.parse().ok());
    let shell = known.ok_or_else(|| {
        let name = shell.display();
        format!("`--completions` needs bash, elvish, fish or zsh, not `{name}`")
    })?;
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command(), NAME, &mut script);
    Ok(script)
}
