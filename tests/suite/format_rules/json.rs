//! JSON loses nothing.

use super::opened;

fn json(fields: &str, file: &[u8]) -> String {
    let source = format!("layout: l {fields} ;layout  file l .json-as drop");
    let text = opened(file).run(&source).replace('\n', "");
    let fields = text.strip_prefix(r#"{"format":"l","fields":"#).unwrap();
    let end = [",\"errors\"", ",\"notes\""].map(|key| fields.find(key));
    fields[..end.into_iter().flatten().min().unwrap_or(fields.len() - 1)].into()
}

#[test]
fn a_string_that_does_not_tell_its_bytes_is_followed_by_them() {
    let cases: [(&str, &[u8], &str); 6] = [
        ("2#B tag: a", b"\xc3\xa9", r#"{"a":"\u00E9"}"#),
        ("1#B tag: a", b"\xe9", r#"{"a":"\u00E9","a:bytes":"E9"}"#),
        ("3#B text: a", b"x\0\0", r#"{"a":"x"}"#),
        ("3#B text: a", b"x\0y", r#"{"a":"x","a:bytes":"780079"}"#),
        (
            "2#B utf-16: a",
            b"\0\xd8",
            r#"{"a":"\uFFFD","a:bytes":"00D8"}"#,
        ),
        (
            "1#B tag: a 2 items",
            b"x\xe9",
            r#"{"a":["x",{"text":"\u00E9","bytes":"E9"}]}"#,
        ),
    ];
    for (fields, file, expected) in cases {
        assert_eq!(json(fields, file), expected);
    }
}

#[test]
fn zero_keeps_its_sign() {
    assert_eq!(json("4#B float: a", b"\0\0\0\x80"), r#"{"a":-0.0}"#);
}

#[test]
fn no_key_comes_twice() {
    assert_eq!(
        json("1#B uint: a 1#B uint: a", b"\x01\x02"),
        r#"{"a":1,"a:2":2}"#
    );
    let text = json(
        r#"1#B uint: a  the a damaged-if" x"  the a damaged-if" y""#,
        b"\x01",
    );
    assert!(text.contains(r#"":error":"#) && text.contains(r#"":error:2":"#));
}

#[test]
fn padding_is_a_gap_if_it_holds_something() {
    let fields = "1#B padding 1#B uint: a";
    assert_eq!(json(fields, b"\0\x07"), r#"{"a":7}"#);
    let gap = r#"{"a":7,":gaps":[{"offset":0,"size":1,"bytes":"05"}],":note":"#;
    assert!(json(fields, b"\x05\x07").starts_with(gap));
}

#[test]
fn a_part_that_is_decoded_can_still_say_where_it_is() {
    let inner = "1#B uint: a  39#B padding ;layout  layout: l";
    let source =
        |fields: &str| format!("layout: inner {inner} {fields} ;layout  file l .json-as drop");
    for fields in [
        "[: 1 ;] choice: b  the-rest sized  1 inner when  with-place",
        "inner record: b  the-rest sized  ' save-mem unpacked-by",
    ] {
        let text = opened(&[0; 40]).run(&source(fields));
        assert!(
            text.contains(r#""b":{"offset":0,"size":40,"a":0}"#),
            "{text}"
        );
    }
}

#[test]
fn a_fault_is_listed_once() {
    let cut = &crate::fixtures::wav()[..13];
    let errors = super::decode(cut).0["errors"].clone();
    let mut different = errors.as_array().unwrap().clone();
    different.dedup();
    assert_eq!(errors, serde_json::Value::from(different));
    assert_ne!(errors[0], serde_json::Value::Null);
}
