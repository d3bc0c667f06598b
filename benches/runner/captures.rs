//! `--json` on packet captures of three sizes, beside fq.

use std::process::Command;

use crate::timing::{OCTLET, alternate, heading, is_installed, rounds, run};

#[allow(dead_code, unused_imports)]
#[path = "../../tests/suite/fixtures/mod.rs"]
mod fixtures;

/// fq would take minutes for more.
const MOST_FOR_FQ: u64 = 20_000;
const PEAK_MEMORY: &str = r#"require formats/all.fs  "capture" map-file "/dev/null" w/o open-file throw ' .json swap outfile-execute
    "/proc/self/status" slurp-file "VmHWM:" search drop 6 /string 10 $split 2drop type bye"#;

pub fn compare() {
    let scratch = tempfile::tempdir().unwrap();
    let run_there = |line: &[&str]| {
        run(Command::new(line[0])
            .args(&line[1..])
            .current_dir(scratch.path()))
    };
    heading(&["packets", "file", "`--json`", "peak memory", "fq"]);
    for packets in [2000, 20_000, 200_000] {
        let file = fixtures::pcap(packets);
        std::fs::write(scratch.path().join("capture"), &file).unwrap();
        let lines = [
            &[OCTLET, "--json", "capture"][..],
            &["fq", "-d", "pcap", "-c", "tovalue", "capture"],
        ];
        let times = alternate(
            1 + usize::from(packets <= MOST_FOR_FQ && is_installed("fq")),
            rounds(),
            |index| {
                let (seconds, output) = run_there(lines[index]);
                assert_eq!(
                    output
                        .matches(["\"captured-length\"", "\"incl_len\""][index])
                        .count() as u64,
                    packets
                );
                seconds
            },
        );
        let memory = if cfg!(target_os = "linux") {
            run_there(&[OCTLET, "-e", PEAK_MEMORY]).1
        } else {
            String::new()
        };
        let fq = times.get(1).map_or(String::new(), |time| {
            format!("{time:.2} s ({:.1}x)", time / times[0])
        });
        println!(
            "| {packets} | {} kB | {:.3} s | {} | {fq} |",
            file.len() / 1000,
            times[0],
            memory.trim()
        );
    }
}
