//! Imports, `KSPATH`, the command, and how a spec and a program use each other.

use serde_json::json;

use super::{fields, json_of, loaded};
use crate::process::{Folder, Ran};

/// A folder with `specs` for `KSPATH`, and a file for each of them.
fn with_specs() -> Folder {
    let folder = Folder::new();
    let note = "meta: {id: note, imports: [/common/count]}\nseq: [{id: magic, contents: NOTE}, {id: n, type: count}]";
    let short = "meta: {id: short}\nseq: [{id: head, type: head}, {id: n, type: u1}]
types: {head: {seq: [{id: pad, size: 1}, {id: magic, type: u2be, valid: 0x5348}]}}";
    folder
        .write("specs/text/note.ksy", note)
        .write("specs/short.ksy", short)
        .write("specs/broken.ksy", "meta: [")
        .write(
            "specs/common/count.ksy",
            "meta: {id: count}\nseq: [{id: x, type: u1}]",
        )
        .write("a.note", b"NOTE\x07")
        .write("a.short", b"?SH\x07");
    folder
}

#[test]
fn a_format_is_found_by_its_path_its_name_or_its_signature() {
    let folder = with_specs();
    let expected =
        Ran::ok("{\"format\":\"note\",\"fields\":{\"magic\":\"4E4F5445\",\"n\":{\"x\":7}}}\n");
    for format in ["--format specs/text/note.ksy", "--format note", ""] {
        assert_eq!(
            folder.shell(&format!("KSPATH=specs octlet {format} --json a.note")),
            expected
        );
    }
    let shown = folder.shell("KSPATH=specs octlet --show a.short").output;
    assert!(shown.starts_with("format: short\n"), "{shown}");
}

#[test]
fn only_a_long_signature_makes_a_damaged_file() {
    let folder = with_specs();
    let ran = folder
        .write("cut", "NOTE")
        .shell("KSPATH=specs octlet --json cut");
    assert!(
        ran.status == Some(1) && ran.output.contains("cut short"),
        "{ran:?}"
    );
    folder
        .write("cut", "?SH")
        .shell("KSPATH=specs octlet --json cut")
        .assert_fails("is not known");
}

#[test]
fn a_bundle_has_the_specs_that_it_needs() {
    let folder = with_specs();
    folder.write(
        "main.fs",
        r#"require note.ksy  "NOTE\x07" note "n.x" field@ ."#,
    );
    let ran = folder
        .shell("KSPATH=specs octlet --bundle made main.fs >/dev/null && rm -r specs && ./made");
    assert_eq!(ran, Ran::ok("7 "));
}

#[test]
fn a_sandbox_does_not_search_for_formats() {
    with_specs()
        .shell("KSPATH=specs octlet --sandbox --format note --json a.note")
        .assert_fails("no format `note`");
}

#[test]
fn imports_may_go_in_a_circle_and_each_has_its_own_root() {
    let folder = Folder::new();
    let outer = "meta: {id: outer, imports: [parts/inner]}\nseq: [{id: x, type: u1}, {id: next, type: inner, if: x > 0}]";
    let inner =
        "meta: {id: inner, imports: [../outer]}\nseq: [{id: x, type: u1}, {id: next, type: outer}]
instances: {own: {value: _root.x}}";
    folder
        .write("outer.ksy", outer)
        .write("parts/inner.ksy", inner)
        .write("file", b"\x01\x02\0");
    let ran = folder.run(&["--format", "outer.ksy", "--json", "file"]);
    assert!(
        ran.output
            .contains(r#"{"x":1,"next":{"x":2,"next":{"x":0},"own":2}}"#),
        "{ran:?}"
    );
}

#[test]
fn a_fault_in_an_import_names_that_file() {
    let folder = Folder::new();
    folder
        .write("a.ksy", "meta: {id: a, imports: [b]}")
        .write("b.ksy", "meta: {id: b}\nsec: []");
    folder.run(&["a.ksy"]).assert_fails("b.ksy:2:1");
}

#[test]
fn anchors_and_merges_are_followed() {
    let spec = "seq: [&byte {id: a, type: u1}, {<<: *byte, id: b}]";
    assert_eq!(fields(spec, b"\x01\x02"), json!({"a": 1, "b": 2}));
}

#[test]
fn a_program_gets_readers_writers_and_labels() {
    let spec = "seq: [{id: items, type: item, repeat: eos}]
        enums: {hue: {7: red}}
        types: {item: {seq: [{id: x, type: u1, enum: hue}], instances: {sum: {value: x.to_i + _root.items.size}}}}";
    let mut machine = loaded("", spec, b"\x01\x02");
    let source = r#"t::hue::red file 1 t.items t::item.x!  file 1 t.items t::item.sum .  file t "items[0].x" field@ ."#;
    assert_eq!(machine.run(source), "9 1 ");
}

#[test]
fn a_computed_text_outlasts_its_record() {
    let mut machine = loaded("", r#"instances: {a: {value: '"made " + "here"'}}"#, b"");
    assert_eq!(
        machine.run("file t.a  9 allocate throw 9 erase  type"),
        "made here"
    );
}

#[test]
fn the_words_and_the_base_of_a_program_change_nothing() {
    let before = "warnings off  : + - ;  : if ;  : this 0 ;  : uint: ;  hex";
    let spec = r#"instances: {a: {value: 'true ? 10 + 1 : 0'}, b: {value: a.to_s}, c: {value: '"10".to_i'}}"#;
    assert_eq!(
        json_of(&mut loaded(before, spec, b""))["fields"],
        json!({"a": 11, "b": "11", "c": 10})
    );
}

#[test]
fn opaque_types_and_custom_processing_are_words_of_the_program() {
    let before = "require layout.fs
        layout: counted  [: 0 the-argument ;] tag: text ;layout
        : my.shift ( v n -- v2 )  {: n :} save-mem 2dup bounds do i c@ n + i c! loop ;";
    let spec = "meta: {id: t, ks-opaque-types: true}
        seq: [{id: a, type: counted(2)}, {id: b, size: 1, process: my.shift(1)}]
        instances: {c: {value: a.text.as<str>.length}}";
    let expected = json!({"a": {"text": "hi"}, "b": "08", "c": 2});
    assert_eq!(
        json_of(&mut loaded(before, spec, b"hi\x07"))["fields"],
        expected
    );
}

#[test]
fn a_layout_in_forth_has_what_a_spec_has() {
    let source = r#"require layout.fs
        2 enumeration constant hues  7 "red" hues enumerate
        layout: nibble  bit-packed  4#b uint: x /msb ;layout
        layout: t
          unaligned nibble record: halves  2 items
          byte-aligned [: the-item-index ;] choice: mixed  or-nothing  3 items
            0 when-field 1#B uint: _  hues labelled-by
            1 when-field 2#B tag: _  ' -trailing trimmed-by
          1#B uint: counted  [: node@ 0= ;] items-up-to  [: node@ 2 < ;] must-satisfy  as-boolean
          [: 1e 0 s>f f+ ;] computed-float: one
          1#B uint: far  [: 99 ;] found-at  or-null
        ;layout"#;
    let mut machine = crate::support::Machine::new();
    machine.push(b"\x12\x07a \x01\0".to_vec()).unwrap();
    machine.run(&format!("2constant file {source}"));
    let note = "`t.far` at offset 0#B lies at 99 of only 6";
    let expected = json!({
        "halves": [{"x": 1}, {"x": 2}], "mixed": [7, "a", null], "counted": [true, false],
        "one": 1.0, "far": null, ":note": note,
    });
    assert_eq!(json_of(&mut machine)["fields"], expected);
}
