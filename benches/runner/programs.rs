//! Whole programs on each system: our own, which have versions in C, kinds of work, and programs from elsewhere.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::timing::{OCTLET, alternate, command, heading, is_installed, rounds, run};

/// Gforth's own four, each with the repeats of `main` that make the fastest Gforth take over 0.3 s.
const GFORTH_PROGRAMS: [(&str, u32, &str); 4] = [
    ("siev", 16, "primes ."),
    ("bubble", 14, "list ? list 3000 cells + ?"),
    ("matrix", 28, "imr ? imr 12345 cells + ?"),
    ("fib", 12, "20 fib ."),
];
const APPBENCH_PROGRAMS: [&str; 5] = ["benchgc", "brainless", "cd16sim", "fcp", "lexex"];

/// A name, and how to start it.
type System = (&'static str, Box<dyn Fn() -> Command>);

/// The systems that take Gforth's command line, Octlet first.
fn forths() -> Vec<System> {
    let threaded = || {
        let mut command = Command::new(OCTLET);
        command.arg("--no-jit");
        command
    };
    let mut systems: Vec<System> = vec![
        ("Octlet", Box::new(|| Command::new(OCTLET))),
        ("`--no-jit`", Box::new(threaded)),
    ];
    if let Ok(line) = std::env::var("GFORTH_HEAD") {
        systems.push(("gforth-fast, git head", Box::new(move || command(&line))));
    }
    if is_installed("gforth-fast") {
        systems.push(("gforth-fast", Box::new(|| command("gforth-fast"))));
    }
    systems
}

/// Prints each program's times and their ratios to Octlet's, then the geometric means of the ratios.
struct Table {
    logarithms: Vec<f64>,
    rows: usize,
}

impl Table {
    fn new(systems: &[&str]) -> Self {
        heading(&[&["program"], systems].concat());
        Table {
            logarithms: vec![0.0; systems.len()],
            rows: 0,
        }
    }

    /// `essence` is the part of the output that must be the same everywhere.
    fn row(
        &mut self,
        name: &str,
        commands: &mut [Command],
        mut expected: Option<String>,
        essence: impl Fn(&str) -> String,
    ) {
        let times = alternate(commands.len(), rounds(), |index| {
            let (seconds, output) = run(&mut commands[index]);
            assert_eq!(
                &essence(&output),
                expected.get_or_insert_with(|| essence(&output)),
                "{:?}",
                commands[index]
            );
            seconds
        });
        print!("| {name} | {:.3} s |", times[0]);
        for (sum, time) in self.logarithms.iter_mut().zip(&times).skip(1) {
            print!(" {time:.3} s ({:.2}x) |", time / times[0]);
            *sum += (time / times[0]).ln();
        }
        println!();
        self.rows += 1;
    }

    fn finish(self) {
        let means: Vec<String> = self.logarithms[1..]
            .iter()
            .map(|sum| format!("**{:.2}x**", (sum / self.rows as f64).exp()))
            .collect();
        println!("| geometric mean | | {} |", means.join(" | "));
    }
}

pub fn own() {
    let (forths, scratch) = (forths(), tempfile::tempdir().unwrap());
    let others = [
        ("pForth", is_installed("pforth")),
        ("`gcc -O2`", is_installed("gcc")),
    ];
    let names = forths.iter().map(|(name, _)| *name).chain(
        others
            .iter()
            .filter(|(_, is_here)| *is_here)
            .map(|(name, _)| *name),
    );
    let mut table = Table::new(&names.collect::<Vec<_>>());
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("benches/programs")
        .read_dir()
        .unwrap();
    let mut programs: Vec<PathBuf> = folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "fs"))
        .collect();
    programs.sort();
    for program in programs {
        let (source, driver, binary) = (
            std::fs::read_to_string(&program).unwrap(),
            scratch.path().join("driver.fs"),
            scratch.path().join("c"),
        );
        std::fs::write(&driver, format!("{source}\n.( result ) main cr\n")).unwrap();
        let mut commands: Vec<Command> = forths
            .iter()
            .map(|(_, start)| start())
            .chain(others[0].1.then(|| command("pforth -q")))
            .collect();
        commands
            .iter_mut()
            .for_each(|command| _ = command.arg(&driver));
        if others[1].1 {
            run(command("gcc -O2 -o")
                .arg(&binary)
                .arg(program.with_extension("c")));
            commands.push(Command::new(&binary));
        }
        let expected = source
            .lines()
            .find_map(|line| line.strip_prefix("\\ Prints: "))
            .map(String::from);
        let result = |output: &str| {
            output
                .rsplit("result ")
                .next()
                .unwrap()
                .split_whitespace()
                .next()
                .unwrap_or_default()
                .to_owned()
        };
        table.row(
            &program.file_stem().unwrap().to_string_lossy(),
            &mut commands,
            expected,
            result,
        );
    }
    table.finish();
}

/// A benchmark's output without its timings, and without what differs between systems by right.
fn without_timings(name: &str, output: &str) -> String {
    let lines = output
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>());
    let kept = lines.flat_map(|words| match (name, &words[..]) {
        ("brainless", [_, "ms,", nodes, _, _, _, evaluations, ..]) => vec![*nodes, *evaluations],
        ("cd16sim", [results @ .., _, "seconds", "elapsed"]) => results.to_vec(),
        ("fcp", _)
            if words
                .iter()
                .any(|word| word.contains("-") && word.len() == 5) =>
        {
            words
                .into_iter()
                .filter(|word| !word.contains('.'))
                .collect()
        }
        ("lexex", ["Output", ..]) => words,
        ("brainless" | "cd16sim" | "fcp" | "lexex", _) => vec![],
        _ => words,
    });
    let essence = kept.collect::<Vec<_>>().join(" ");
    assert!(!essence.is_empty(), "{name} printed no result: {output}");
    essence
}

pub fn nine() {
    let mut programs: Vec<(&str, PathBuf, String)> = Vec::new();
    if let Some(folder) = std::env::var_os("GFORTH_BENCHMARKS") {
        let call = |name, repeats, result| {
            format!("include {name}.fs : repeated {repeats} 0 do main loop ; repeated {result} bye")
        };
        programs.extend(GFORTH_PROGRAMS.map(|(name, repeats, result)| {
            (name, folder.clone().into(), call(name, repeats, result))
        }));
    }
    if let Some(folder) = std::env::var_os("APPBENCH").map(PathBuf::from) {
        let calls = std::fs::read_to_string(folder.join("benchstrings")).unwrap();
        let call = |name| {
            calls
                .lines()
                .find_map(|line| {
                    line.strip_prefix(&format!("run{name}=\""))?
                        .strip_suffix('"')
                })
                .unwrap()
                .to_owned()
        };
        programs.extend(APPBENCH_PROGRAMS.map(|name| (name, folder.join(name), call(name))));
    }
    if programs.is_empty() {
        return println!("Set GFORTH_BENCHMARKS or APPBENCH to run these.");
    }
    let forths = forths();
    let mut table = Table::new(&forths.iter().map(|(name, _)| *name).collect::<Vec<_>>());
    for (name, folder, call) in programs {
        let mut commands: Vec<Command> = forths.iter().map(|(_, start)| start()).collect();
        commands.iter_mut().for_each(|command| {
            _ = command.current_dir(&folder).args([
                "-m",
                "16M",
                "-e",
                &format!("warnings off : key? false ; {call}"),
            ])
        });
        table.row(name, &mut commands, None, |output| {
            without_timings(name, output)
        });
    }
    table.finish();
}

/// Octlet, and the newest Gforth at hand.
fn octlet_and_gforth() -> (Vec<System>, Table) {
    let mut forths = forths();
    drop(forths.remove(1));
    forths.truncate(2);
    let table = Table::new(&forths.iter().map(|(name, _)| *name).collect::<Vec<_>>());
    (forths, table)
}

pub fn kinds() {
    table_of_lines(include_str!("../kinds.tsv"));
}

pub fn shapes() {
    table_of_lines(include_str!("../shapes.tsv"));
}

/// A row is a name, and a line that defines `main`.
fn table_of_lines(rows: &str) {
    let ((forths, mut table), scratch) = (octlet_and_gforth(), tempfile::tempdir().unwrap());
    for (name, source) in rows.lines().filter_map(|row| row.split_once('\t')) {
        std::fs::write(
            scratch.path().join("work.fs"),
            format!("{source}\nmain bye\n"),
        )
        .unwrap();
        let mut commands: Vec<Command> = forths.iter().map(|(_, start)| start()).collect();
        commands.iter_mut().for_each(|command| {
            _ = command
                .current_dir(scratch.path())
                .args(["-m", "64M", "work.fs"])
        });
        table.row(name, &mut commands, None, |output| {
            output.split_whitespace().collect()
        });
    }
    table.finish();
}

pub fn mal() {
    const PROGRAM: &str =
        "(def! fib (fn* (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))) (prn (fib 24))";
    let Some(folder) = std::env::var_os("MAL") else {
        return println!("Set MAL to run this.");
    };
    let ((forths, mut table), file) =
        (octlet_and_gforth(), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&file, PROGRAM).unwrap();
    let mut commands: Vec<Command> = forths.iter().map(|(_, start)| start()).collect();
    commands.iter_mut().for_each(|command| {
        _ = command
            .current_dir(&folder)
            .arg("stepA_mal.fs")
            .arg(file.path())
    });
    table.row(
        "`(fib 24)`",
        &mut commands,
        Some("46368".into()),
        |output| output.trim().into(),
    );
}
