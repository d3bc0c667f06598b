//! `--get` and `--raw`.

use serde_json::{Value, json};

use super::{output, run, samples};
use crate::fixtures::{self, NOTES};
use crate::process::{Ran, finish};
use crate::support::Machine;

#[test]
fn a_path_leads_to_values_one_on_a_line() {
    let folder = samples();
    for (question, answer) in [
        ("chunks[0].data.depth png", "8"),
        (".chunks[-1].type png", "IEND"),
        ("entries[].name zip", "hello.txt docs/notes.txt"),
        ("entries[name=\"hello.txt\"].size zip", "6"),
        ("entries[size>6].name zip", "docs/notes.txt"),
        ("entries[size<=6].name zip", "hello.txt"),
        ("entries[method!=stored].name zip", "docs/notes.txt"),
        (
            "entries[local.header.method=0x8].name zip",
            "docs/notes.txt",
        ),
        ("entries[signature=504b0102].size zip", "6 30"),
        ("chunks[].data.keyword png", "Title"),
        ("..keyword png", "Title"),
        (
            "..entries[name=\"\\x6dotd\"].inode.body.size squashfs",
            "30",
        ),
        ("signature png", "89504E470D0A1A0A"),
        ("packets[0].frame.payload.source pcap", "10.0.0.1"),
        ("members[0].name gzip", "notes\\x1B[2J"),
        ("size lzma", "-1"),
        ("header.name --get header.size uimage", "Linux-6.1 30"),
    ] {
        let lines = answer.replace(' ', "\n") + "\n";
        assert_eq!(
            output(&folder, &format!("--get {question}")),
            lines,
            "{question}"
        );
    }
}

#[test]
fn records_and_lists_are_lines_of_json_that_agree_with_the_whole() {
    let folder = samples();
    let parse = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    for (format, _) in fixtures::all() {
        let fields = parse(&output(&folder, &format!("--json {format}")))["fields"].take();
        let top = output(&folder, &format!("--get . {format}"));
        assert_eq!((top.lines().count(), parse(&top)), (1, fields), "{format}");
    }
    let chunks = output(&folder, "--get chunks[] png");
    let chunks: Vec<Value> = chunks.lines().map(parse).collect();
    assert_eq!(parse(&output(&folder, "--get chunks png")), json!(chunks));
    assert_eq!(output(&folder, "--get ids.ids squashfs"), "[0]\n");
}

#[test]
fn a_path_that_leads_nowhere_says_what_is_there() {
    let folder = samples();
    for (path, message) in [
        (
            "chunks[0].data.wdth",
            "no field `wdth` in `chunks[0].data`; it has width, height",
        ),
        ("chunks[].data.nothing", "interlace, keyword, text"),
        (
            "chunks[tpye=IHDR]",
            "no field `tpye` in `chunks[0]`; it has length, type, data, crc",
        ),
        (
            "chunks[type=ABCD].crc",
            "no item passes the test in `chunks[type=ABCD]`",
        ),
        ("chunks[99]", "has no item 99 among"),
        ("chunks[-99]", "has no item -99 among"),
        ("chunks.type", "which is a list"),
        ("signature[0]", "`signature` is no list"),
        ("..nothing", "no field `nothing` anywhere"),
        ("chunks[0", "lacks a `]`"),
        ("chunks[type=\"IHDR]", "lacks a closing quote"),
        ("chunks[0]type", "needs a `.` or a `[`"),
    ] {
        let ran = folder.run(&["--get", path, "png"]);
        ran.assert_fails(message);
        assert_eq!(ran.output, "");
    }
}

#[test]
fn what_can_be_read_of_a_damaged_file_is_given() {
    let folder = samples();
    folder.write("cut", &fixtures::png()[..45]);
    assert_eq!(output(&folder, "--get chunks[0].type cut"), "IHDR\n");
    let ran = run(&folder, "--get chunks[].crc cut");
    ran.assert_fails("cut short");
    assert_eq!(ran.output.lines().count(), 1);
}

#[test]
fn raw_gives_the_bytes_and_a_dash_is_standard_input() {
    let folder = samples();
    assert_eq!(
        output(&folder, "--raw --get members[0].data tar").as_bytes(),
        NOTES
    );
    assert_eq!(
        output(&folder, "--get entries[].name --raw zip"),
        "hello.txtdocs/notes.txt"
    );
    let from_pipe =
        |arguments: &[&str]| finish(folder.octlet().args(arguments), &fixtures::zip(false));
    assert_eq!(
        from_pipe(&["--raw", "--in", "hello.txt", "-"]),
        Ran::ok("Hello\n")
    );
    assert!(
        from_pipe(&["--show", "-"])
            .output
            .starts_with("format: zip")
    );
}

#[test]
fn options_that_do_not_go_together_are_refused() {
    let folder = samples();
    for (line, message) in [
        ("--list --raw zip", "`--raw` needs `--get`"),
        ("--list --json zip", "does not go with"),
        ("--set size=1 zip", "needs `--output`"),
        ("--set size --output new zip", "needs PATH=VALUE"),
        ("--diff zip", "needs two files"),
        (
            "--max-size lots --list zip",
            "such as 100 or 4G, not `lots`",
        ),
    ] {
        let ran = run(&folder, line);
        assert!(
            ran.status != Some(0) && ran.errors.contains(message),
            "{line}: {ran:?}"
        );
    }
}

#[test]
#[cfg(feature = "ksy")]
fn a_format_from_a_ksy_file_is_asked_compared_and_changed() {
    let folder = samples();
    folder.write("note", b"\x02hi\x07").write(
        "note.ksy",
        "meta: {id: note, encoding: ASCII}
seq:
  - {id: size, type: u1}
  - {id: text, type: str, size: size}
  - {id: last, type: u1}
instances:
  is_short: {value: size < 3}
  beyond: {pos: 99, type: u1}
",
    );
    let with_format = |line: &str| run(&folder, &format!("--format note.ksy {line}")).output;
    assert_eq!(
        with_format("--get text --get is_short --get beyond note"),
        "hi\ntrue\nnull\n"
    );
    with_format("--set text=hello --output new note");
    assert_eq!(folder.read("new"), b"\x05hello\x07");
    let differences = "size: 2 -> 5\ntext: \"hi\" -> \"hello\"\nis_short: true -> false\n";
    assert_eq!(with_format("--diff note new"), differences);
}

#[test]
fn each_action_has_a_word() {
    let mut machine = Machine::new();
    machine.push(fixtures::zip(false)).unwrap();
    machine.run("2constant file  require unpack.fs  file file format-of open-node constant top");
    for (source, expected) in [
        (r#"top "entries[].size" [: node@ . ;] each-at-path"#, "6 30"),
        (r#"top "..entry-count" .at-path"#, "2"),
        (r#"top "entries[0].local.data" type-at-path"#, "Hello"),
        (r#"top "nothing" .at-path"#, "throws -13"),
        (
            "top [: dup member-name@ type space member-size@ . ;] each-member",
            "hello.txt 6 docs/notes.txt 30",
        ),
        ("top [: drop -7 throw ;] each-member", "throws -7"),
        ("file 0 false .members .", "6 hello.txt 30 docs/notes.txt 0"),
        (
            r#"file "docs/notes.txt" in-member 8 min type leave-members"#,
            "Buy eggs",
        ),
        (
            r#"top file file format-of "entries[0].disk=0" with-field-set
               2dup format-of open-node .node-differences ."#,
            "0",
        ),
        ("file file .member-differences . depth .", "0 0"),
    ] {
        assert_eq!(machine.outcome(source), expected, "{source}");
    }
}
