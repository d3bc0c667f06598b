//! Runs the examples of the README and the manual. Each page has one console and one folder.
//!
//! | a block marked | is |
//! |---|---|
//! | `console` | a transcript: lines after a prompt are typed, and the rest must appear |
//! | `forth NAME`, `yaml NAME` | saved as that file |
//! | `sh` | commands after `$ `, each followed by its output |
//!
//! Rust examples are doc tests. `OCTLET_REWRITE_MANUAL=1` puts what really happens in the pages.

use crate::fixtures;
use crate::process::{Folder, Terminal};
use crate::support::project;

/// Types each line of a transcript that has a prompt, and gives the transcript that results.
fn replay(terminal: &mut Terminal, transcript: &str) -> String {
    let at_prompt = |terminal: &mut Terminal| {
        terminal.raw.ends_with(b"\n> ") || terminal.raw.ends_with(b"\n| ")
    };
    let start = terminal.wait_until("a prompt", at_prompt).raw.len() - 2;
    for typed in transcript
        .lines()
        .filter_map(|line| line.strip_prefix("> ").or(line.strip_prefix("| ")))
    {
        let before = terminal.raw.len();
        terminal
            .send(&format!("{typed}\r"))
            .wait_until(typed, |terminal| {
                terminal.raw.len() > before && at_prompt(terminal)
            });
    }
    String::from_utf8_lossy(&terminal.raw[start..terminal.raw.len() - 2])
        .lines()
        .map(|line| line.trim_end().to_owned() + "\n")
        .collect()
}

fn run_commands(folder: &Folder, block: &str) -> String {
    let run = |command: &str| {
        let output = folder.shell(&format!("{{ {command}\n}} 2>&1")).output;
        format!("$ {command}\n")
            + &output
                .lines()
                .map(|line| line.trim_end().to_owned() + "\n")
                .collect::<String>()
    };
    block
        .lines()
        .filter_map(|line| line.strip_prefix("$ "))
        .map(run)
        .collect()
}

/// The page with each example's real results.
fn performed(page: &str) -> String {
    let folder = Folder::new();
    let image = std::fs::read(project("docs/dot.png")).unwrap();
    folder
        .write("dot.png", &image)
        .write("docs/dot.png", &image)
        .write(
            "firmware.bin",
            [&[0xff; 4096], &image[..], &[0; 99]].concat(),
        );
    folder
        .write("notes.zip", fixtures::zip(false))
        .write("office.pcap", fixtures::pcap(30))
        .write("router-1.0.bin", fixtures::router(0))
        .write("router-1.1.bin", fixtures::router(1))
        .write("voice.wav", fixtures::wav());
    let mut terminal = Terminal::start(folder.octlet().env("TERM", "dumb"), 24, 80);
    let mut perform = |block: &str| {
        let (kind, body) = block.split_once('\n').unwrap();
        let body = match kind.split_once(' ').unwrap_or((kind, "")) {
            ("console", "") => replay(&mut terminal, body),
            ("sh", "") => run_commands(&folder, body),
            ("forth" | "yaml", name) if !name.is_empty() => {
                (folder.write(name, body), body.to_owned()).1
            }
            ("rust" | "text", "") => body.to_owned(),
            _ => panic!("a block marked `{kind}` would not be tested"),
        };
        format!("{kind}\n{body}")
    };
    page.split("```")
        .enumerate()
        .map(|(index, part)| {
            if index % 2 == 0 {
                part.into()
            } else {
                perform(part)
            }
        })
        .collect::<Vec<_>>()
        .join("```")
}

#[test]
fn every_example_does_what_its_page_shows() {
    let pages = project("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "md"));
    for path in pages.chain([project("README.md")]) {
        let page = std::fs::read_to_string(&path).unwrap();
        let performed = performed(&page);
        if std::env::var_os("OCTLET_REWRITE_MANUAL").is_some() {
            std::fs::write(&path, performed).unwrap();
            continue;
        }
        assert_eq!(
            performed
                .lines()
                .zip(page.lines())
                .find(|(found, shown)| found != shown),
            None,
            "{}",
            path.display()
        );
    }
}
