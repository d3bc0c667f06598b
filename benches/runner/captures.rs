//! `--json` on packet captures beside tcpdump, fq and Kaitai's Python, and on databases.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::timing::{OCTLET, alternate, heading, is_installed, rounds, run, time};

#[allow(dead_code, unused_imports)]
#[path = "../../tests/suite/fixtures/mod.rs"]
mod fixtures;

/// fq would take minutes for more.
const MOST_FOR_FQ: u64 = 20_000;
const PEAK_MEMORY: &str = r#""file" map-file rot
    "/dev/null" w/o open-file throw ' .json-as swap outfile-execute drop
    "/proc/self/status" slurp-file "VmHWM:" search drop 6 /string 10 $split 2drop type bye"#;
const JSON: &[&str] = &[OCTLET, "--json", "file"];

/// A command that reads `file`, and what it prints once for each packet or row.
struct Reader<'a> {
    line: &'a [&'a str],
    mark: &'a str,
}

impl Reader<'_> {
    fn command(&self, folder: &Path) -> Command {
        let mut command = Command::new(self.line[0]);
        command.args(&self.line[1..]).current_dir(folder);
        command
    }

    fn count(&self, folder: &Path) -> u64 {
        let output = self.command(folder).output().unwrap().stdout;
        memchr::memmem::find_iter(&output, self.mark).count() as u64
    }

    /// The output is dropped, so that reading it takes no core away.
    fn time(&self, folder: &Path) -> f64 {
        let mut command = self.command(folder);
        command.stdout(Stdio::null()).stderr(Stdio::null());
        time(|| assert!(command.status().unwrap().success()))
    }
}

/// Checks that each reader finds so many items, and gives its time.
fn times(readers: &[Reader], folder: &Path, items: u64) -> Vec<f64> {
    for reader in readers {
        assert!(reader.count(folder) >= items, "{:?}", reader.line);
    }
    alternate(readers.len(), rounds(), |index| readers[index].time(folder))
}

/// `library` defines the layout.
fn peak_memory(folder: &Path, library: &str, layout: &str) -> String {
    if !cfg!(target_os = "linux") {
        return String::new();
    }
    let mut command = Command::new(OCTLET);
    let source = format!("require {library} {layout} {PEAK_MEMORY}");
    let (_, output) = run(command.args(["-e", &source]).current_dir(folder));
    output.trim().into()
}

/// The time of the peer at an index, and its ratio to Octlet's.
fn peer(times: &[f64], index: usize) -> String {
    let shown = |time: &f64| format!("{time:.2} s ({:.1}x)", time / times[0]);
    times.get(index).map_or(String::new(), shown)
}

pub fn compare() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let readers = [
        (JSON, "\"captured-length\""),
        (&["tcpdump", "-nev", "-r", "file"], "ethertype"),
        (
            &["fq", "-d", "pcap", "-c", "tovalue", "file"],
            "\"incl_len\"",
        ),
    ]
    .map(|(line, mark)| Reader { line, mark });
    let is_there = |reader: &&Reader| is_installed(reader.line[0]);
    let installed = 1 + readers[1..].iter().take_while(is_there).count();
    heading(&[
        "packets",
        "file",
        "`--json`",
        "peak memory",
        "`tcpdump -nev`",
        "fq",
    ]);
    for packets in [2000, 20_000, 200_000] {
        let file = fixtures::pcap(packets);
        std::fs::write(folder.join("file"), &file).unwrap();
        let wanted = if packets <= MOST_FOR_FQ { 3 } else { 2 };
        let times = times(&readers[..installed.min(wanted)], folder, packets);
        let (size, memory) = (
            file.len() / 1000,
            peak_memory(folder, "formats/pcap.fs", "pcap"),
        );
        let (own, tcpdump, fq) = (times[0], peer(&times, 1), peer(&times, 2));
        println!("| {packets} | {size} kB | {own:.3} s | {memory} | {tcpdump} | {fq} |");
    }
}

/// It prints a mark for each packet, where Octlet prints all its fields.
const KAITAI_PYTHON: &str =
    "import pcap; print('incl_len' * len(pcap.Pcap.from_file('file').packets))";

/// `KSPATH` names Kaitai's gallery, and `PYTHONPATH` what its compiler has made of that for Python.
pub fn kaitai() {
    let Ok(gallery) = std::env::var("KSPATH") else {
        return println!("This needs Kaitai's gallery in KSPATH.");
    };
    let (scratch, packets) = (tempfile::tempdir().unwrap(), 200_000);
    let (folder, spec) = (scratch.path(), format!("{gallery}/network/pcap.ksy"));
    std::fs::write(folder.join("file"), fixtures::pcap(packets)).unwrap();
    let by_spec = [OCTLET, "--format", &spec, "--json", "file"];
    let readers = [
        (&by_spec[..], "incl_len"),
        (JSON, "captured-length"),
        (&["python3", "-c", KAITAI_PYTHON], "incl_len"),
    ]
    .map(|(line, mark)| Reader { line, mark });
    let installed = if std::env::var_os("PYTHONPATH").is_some() {
        3
    } else {
        2
    };
    let times = times(&readers[..installed], folder, packets);
    let (own, bundled, python) = (times[0], peer(&times, 1), peer(&times, 2));
    let memory = peak_memory(folder, &spec, "pcap");
    heading(&[
        "packets",
        "`pcap.ksy`",
        "peak memory",
        "bundled format",
        "Kaitai's Python",
    ]);
    println!("| {packets} | {own:.2} s | {memory} | {bundled} | {python} |\n");

    let largest = ["image/dicom.ksy", "image/icc_4.ksy", "executable/elf.ksy"];
    let load =
        |index: usize| run(Command::new(OCTLET).arg(format!("{gallery}/{}", largest[index]))).0;
    heading(&["spec", "start and load"]);
    for (name, time) in largest.iter().zip(alternate(largest.len(), rounds(), load)) {
        println!("| {name} | {:.0} ms |", time * 1000.0);
    }
}

/// Each table has a name, a number of rows, and the columns of one.
const TABLES: [(&str, u64, &str); 2] = [
    (
        "four short columns",
        200_000,
        "'name ' || value, value * 7, value / 4.0, 'a note on ' || value",
    ),
    (
        "a number and 200 characters",
        100_000,
        "value, printf('%0200d', value)",
    ),
];

/// `OCTLET_BASELINE` names another build to compare with.
pub fn databases() {
    if !is_installed("sqlite3") {
        return println!("This needs sqlite3.");
    }
    let baseline = std::env::var("OCTLET_BASELINE").ok();
    let programs = [Some(OCTLET), baseline.as_deref()].into_iter().flatten();
    let lines: Vec<_> = programs
        .map(|program| [program, "--json", "file"])
        .collect();
    let mark = "\"rowid\"";
    let readers: Vec<_> = lines.iter().map(|line| Reader { line, mark }).collect();
    heading(&[
        "rows of",
        "file",
        "`--json`",
        "speed",
        "peak memory",
        "baseline",
    ]);
    for (name, rows, columns) in TABLES {
        let scratch = tempfile::tempdir().unwrap();
        let (folder, file) = (scratch.path(), scratch.path().join("file"));
        let sql = format!("create table t as select {columns} from generate_series(1, {rows})");
        run(Command::new("sqlite3").arg(&file).arg(sql));
        let megabytes = file.metadata().unwrap().len() as f64 / 1e6;
        let times = times(&readers, folder, rows);
        let (own, baseline) = (times[0], peer(&times, 1));
        let memory = peak_memory(folder, "formats/sqlite.fs", "sqlite");
        let speed = megabytes / own;
        println!(
            "| {name} | {megabytes:.1} MB | {own:.2} s | {speed:.1} MB/s | {memory} | {baseline} |"
        );
    }
}
