//! What the command line asks for.

mod bundle;
mod checking;
mod options;
mod viewing;

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

use super::{Session, allocator, print_error, signals, streams};
use crate::machine::throw::{FILE_ERROR, INTERRUPT, INVALID_ARGUMENT, MISSING_NAME, NO_SUCH_FILE};
use crate::{Error, ErrorKind, Forth};
use bundle::Bundle;
use checking::Tally;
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

/// Runs each file in a machine of its own.
fn test(arguments: &[OsString], mut options: Options) -> Result<u8, Error> {
    let (mut tally, mut broken_files, files) =
        (Tally::default(), 0, std::mem::take(&mut options.rest));
    let mut timeout = options.timeout;
    for file in &files {
        let builder = Options::parse(arguments)
            .map_err(|problem| Error::new(INVALID_ARGUMENT, problem))?
            .builder;
        let mut session = Session::start(builder, options.timeout.is_some())?;
        signals::set_timer(timeout.take());
        let ending = session.with(|forth| checking::test(forth, file.as_ref(), &mut tally));
        let is_interrupted = ending
            .as_ref()
            .is_err_and(|error| error.code() == INTERRUPT);
        session.end_line();
        let status = session.finish(ending);
        if is_interrupted || signals::ending().is_some() {
            return Ok(status);
        }
        broken_files += i64::from(status != 0);
    }
    let (passed, failed) = (
        (tally.tests - tally.failures).max(0),
        tally.failures + broken_files,
    );
    Ok(print(&format!("{passed} passed, {failed} failed\n")).max(u8::from(failed > 0)))
}

fn print(text: &str) -> u8 {
    u8::from(std::io::Write::write_all(&mut std::io::stdout(), text.as_bytes()).is_err())
}

fn run(arguments: &[OsString], options: Options, bundle: Option<Bundle>) -> Result<u8, Error> {
    let Options {
        mode,
        builder,
        timeout,
        jit_stats,
        is_gforth,
        viewing,
        rest,
    } = match options.mode {
        Mode::Print(text) => return Ok(print(&text)),
        Mode::Test => return test(arguments, options),
        _ => options,
    };
    let mut session = Session::start(builder, timeout.is_some())?;
    signals::set_timer(timeout);
    allocator::tune_allocator();
    let ending = match mode {
        Mode::Check => checking::check(&mut session, &rest),
        Mode::Bundle => {
            let kept = arguments[1..arguments.len() - rest.len()]
                .iter()
                .filter(|&option| option != "--bundle" && option != "--");
            let path = std::env::var_os("OCTLET_PATH")
                .into_iter()
                .flat_map(|path| ["-p".into(), path]);
            bundle::make(
                &mut session,
                &kept.cloned().chain(path).collect::<Vec<_>>(),
                rest[0].as_ref(),
                &rest[1..],
            )
        }
        Mode::Script => session.with(|forth| {
            let main = bundle.map_or(rest[0].clone(), |bundle| {
                forth.0.loader.packed = bundle.packed;
                bundle.main.into()
            });
            load(forth, &main).or_else(|error| {
                if error.kind() == ErrorKind::Quit {
                    Ok(())
                } else {
                    Err(error)
                }
            })
        }),
        _ => interpret(&mut session, viewing, is_gforth),
    };
    if jit_stats {
        let stats = session.with(|forth| forth.jit_stats());
        session.complain(stats.trim_end());
    }
    let status = session.finish(ending);
    // The process is about to end, which frees everything faster.
    std::mem::forget(session);
    Ok(status)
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
