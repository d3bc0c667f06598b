//! What the command line asks for.

mod bundle;
mod checking;
mod declared;
mod describing;
mod measuring;
mod options;
mod profiling;
mod requirements;
mod server;
mod sources;
mod testing;
mod viewing;

use std::ffi::OsString;
use std::io::Write;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use super::{Session, allocator, print_error, signals, streams};
use crate::machine::throw::{FILE_ERROR, INVALID_ARGUMENT, MISSING_NAME, NO_SUCH_FILE};
use crate::{Error, ErrorKind, Forth};
use bundle::Bundle;
use measuring::Measures;
use options::{Mode, Options};
use viewing::Viewing;

const USAGE_ERROR: u8 = 2;

/// Loads a file that the command line names, and says what else may have been meant if that fails at once.
fn load(forth: &mut Forth, name: &OsString) -> Result<(), Error> {
    let shown = name.display();
    forth.include(name).map_err(|error| match error.code() {
        _ if error.place().is_some() => error,
        NO_SUCH_FILE if name.as_encoded_bytes().starts_with(b"-") => Error::new(
            NO_SUCH_FILE,
            format!("`{shown}` is no file, and options must come before files and `-e`"),
        ),
        FILE_ERROR if !crate::host::paths::is_folder(name.as_ref()) => error.with_hint(format!(
            "to take it apart, use `octlet --show {shown}`, `--json` or `--open`"
        )),
        _ => error,
    })
}

/// Loads each file and runs each `-e`. A program may take the arguments after it for itself.
fn run_arguments(forth: &mut Forth, viewing: &mut Viewing, is_gforth: bool) -> Result<(), Error> {
    while let Some(argument) = forth.next_argument() {
        if options::is_evaluate(&argument) {
            let code = forth
                .next_argument()
                .ok_or_else(|| Error::new(MISSING_NAME, "`-e` needs code after it"))?;
            forth.eval_named("<-e>", &code)?;
            continue;
        }
        let argument = OsString::from_vec(argument);
        let text = argument.to_str().unwrap_or_default();
        let (name, attached) = text
            .split_once('=')
            .map_or((text, None), |(name, value)| (name, Some(value.into())));
        if Viewing::has_option(name) {
            let next = || {
                forth
                    .0
                    .argument(1)
                    .filter(|next| Viewing::is_value(&OsString::from_vec(next.to_vec())))?;
                forth.next_argument().map(OsString::from_vec)
            };
            viewing
                .take(name, attached, next)
                .map_err(|problem| Error::new(INVALID_ARGUMENT, problem))?;
        } else if !(is_gforth && options::is_ignored(name) || viewing.takes_file(&argument)) {
            load(forth, &argument)?;
        }
    }
    Ok(())
}

fn interpret(session: &mut Session, mut viewing: Viewing, is_gforth: bool) -> Result<(), Error> {
    match session.with(|forth| {
        run_arguments(forth, &mut viewing, is_gforth).and_then(|()| viewing.perform(forth))
    }) {
        Ok(false) => Ok(()),
        Err(error) if error.kind() != ErrorKind::Quit => Err(error),
        _ => session.read_input(),
    }
}

fn print(text: impl AsRef<[u8]>) -> u8 {
    u8::from(std::io::stdout().write_all(text.as_ref()).is_err())
}

fn run_script(forth: &mut Forth, file: &OsString, bundle: Option<Bundle>) -> Result<(), Error> {
    let main = bundle.map_or(file.clone(), |bundle| {
        forth.0.loader.packed = bundle.packed;
        bundle.main.into()
    });
    match load(forth, &main) {
        Err(error) if error.kind() == ErrorKind::Quit => Ok(()),
        result => result,
    }
}

fn make_bundle(arguments: &[OsString], options: &Options) -> Result<u8, Error> {
    let given = &arguments[1..arguments.len() - options.rest.len()];
    let is_kept = |option: &&OsString| *option != "--bundle" && *option != "--";
    let mut kept: Vec<OsString> = given.iter().filter(is_kept).cloned().collect();
    if let Some(path) = std::env::var_os("OCTLET_PATH") {
        kept.extend(["-p".into(), path]);
    }
    let files: Vec<PathBuf> = options.rest.iter().map(PathBuf::from).collect();
    bundle::make(options, &kept, &files[0], &files[1..]).map(|()| 0)
}

/// The modes that run a program on the standard streams.
fn run_program(options: Options, bundle: Option<Bundle>) -> Result<u8, Error> {
    let mut measures = Measures::new(&options)?;
    let mut session = Session::start(options.builder(), options.timeout.is_some())?;
    signals::set_timer(options.timeout);
    allocator::tune_allocator();
    session.with(|forth| measures.begin(forth))?;
    let ending = match options.mode {
        Mode::Check => checking::check(&mut session, &options.rest),
        Mode::Script => session.with(|forth| run_script(forth, &options.rest[0], bundle)),
        _ => interpret(&mut session, options.viewing, options.is_gforth),
    };
    session.with(|forth| measures.end(forth));
    if options.jit_stats {
        let stats = session.with(|forth| forth.jit_stats());
        session.complain(stats.trim_end());
    }
    let is_saved = measures.report(|text| session.complain(text));
    session.had_error |= !is_saved;
    let status = session.finish(ending);
    // The process is about to end, which frees everything faster.
    std::mem::forget(session);
    Ok(status)
}

fn run(arguments: &[OsString], options: Options, bundle: Option<Bundle>) -> Result<u8, Error> {
    match &options.mode {
        Mode::Print(text) => Ok(print(text)),
        Mode::Test => testing::test(&options),
        Mode::Bundle => make_bundle(arguments, &options),
        Mode::Serve => Ok(server::serve(&options)),
        Mode::Check if options.is_quiet => checking::check_quietly(&options),
        Mode::Interpret | Mode::Script | Mode::Check => run_program(options, bundle),
    }
}

/// Does all that the command does, and gives its exit status. The first argument is the command's name.
pub fn run_command(mut arguments: Vec<OsString>) -> u8 {
    streams::prepare_streams();
    let bundle = match Bundle::of_this_command().transpose() {
        Ok(bundle) => bundle,
        Err(error) => {
            print_error(format!(
                "error: cannot read the files in this executable: {}",
                crate::host::describe(&error)
            ));
            return 1;
        }
    };
    if let Some(bundle) = &bundle {
        arguments = [
            &["octlet".into()][..],
            &bundle.options,
            &["--script".into(), "--".into()],
            &arguments,
        ]
        .concat();
    }
    match Options::parse(&arguments).map(|options| run(&arguments, options, bundle)) {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => {
            print_error(&error);
            if error.code() == INVALID_ARGUMENT {
                USAGE_ERROR
            } else {
                1
            }
        }
        Err(problem) => {
            print_error(format!("error: {problem}\nTry `octlet --help`."));
            USAGE_ERROR
        }
    }
}
