//! Fields, repetitions, choices, streams and instances.

use serde_json::json;

use super::{fields, json, loaded};

#[test]
fn numbers_have_their_width_sign_and_order() {
    let spec = "seq: [{id: a, type: u2}, {id: b, type: s2be}, {id: c, type: f4}, {id: d, type: u8}, {type: u1}]";
    let data = [&b"\x01\x02\xff\xfe\0\0\xc0\x3f"[..], &[0xff; 9]].concat();
    let expected = json!({"a": 513, "b": -2, "c": 1.5, "d": u64::MAX, "_unnamed4": 255});
    assert_eq!(fields(spec, &data), expected);
}

#[test]
fn bits_come_in_both_orders_and_bytes_realign() {
    let spec = "seq: [{id: a, type: b1}, {id: b, type: b3}, {id: c, type: u1}, {id: d, type: b4le}, {id: e, type: b12le}]";
    let expected = json!({"a": true, "b": 5, "c": 7, "d": 1, "e": 0x432});
    assert_eq!(fields(spec, b"\xd0\x07\x21\x43"), expected);
}

#[test]
fn records_of_bits_share_their_bytes() {
    let spec = "seq:
        - {id: a, type: b2}
        - {id: skipped, type: u1, if: a == 0}
        - {id: items, type: three, repeat: expr, repeat-expr: 4}
        - {id: z, type: b2}
        types: {three: {seq: [{id: x, type: b3}]}}";
    let expected = json!({"a": 1, "items": [{"x": 1}, {"x": 2}, {"x": 3}, {"x": 4}], "z": 3});
    assert_eq!(fields(spec, &0x4a73_u16.to_be_bytes()), expected);
}

#[test]
fn the_byte_order_can_be_calculated_and_is_inherited() {
    let spec = "seq: [{id: mark, type: u1}, {id: body, type: body}]
        types:
          body:
            meta: {endian: {switch-on: _parent.mark, cases: {0: le, 1: be}}}
            seq: [{id: inner, type: inner}]
            types: {inner: {seq: [{id: x, type: u2}]}}";
    assert_eq!(fields(spec, b"\0\x01\0")["body"]["inner"]["x"], 1);
    assert_eq!(fields(spec, b"\x01\x01\0")["body"]["inner"]["x"], 256);
    let errors = json(spec, b"\x02\x01\0")["errors"].to_string();
    assert!(errors.contains("no byte order"), "{errors}");
}

#[test]
fn terminators_and_padding_are_cut_off() {
    let spec = "seq:
        - {id: a, type: strz}
        - {id: b, type: str, terminator: 44, consume: false}
        - {id: c, type: str, terminator: 59, include: true}
        - {id: d, type: str, size: 4, pad-right: 32}
        - {id: e, type: strz, size: 4}
        - {id: f, type: whole, terminator: 33}
        - {id: g, type: strz, eos-error: false}
        types: {whole: {seq: [{id: all, size-eos: true}]}}";
    let expected =
        json!({"a": "a", "b": "b", "c": ",c;", "d": "d", "e": "e", "f": {"all": "66"}, "g": "g"});
    assert_eq!(fields(spec, b"a\0b,c;d   e\0xxf!g"), expected);
    assert!(json("seq: [{id: a, type: strz}]", b"abc")["errors"].is_array());
}

#[test]
fn text_is_decoded() {
    let cases: [(&str, &[u8], &str); 6] = [
        ("UTF-16BE", b"\x01\0\0\xe9\0\0", "Āé"),
        ("UTF-32LE", b"\0\xf6\x01\0\0\0\0\0", "😀"),
        ("SJIS", b"\x82\xa0\0", "あ"),
        ("ISO-8859-1", b"\x80\xe9\0", "\u{80}é"),
        ("windows-1251", b"\xe6\0", "ж"),
        ("IBM437", b"\x81\0", "ü"),
    ];
    for (encoding, data, text) in cases {
        let spec = format!(
            "seq: [{{id: a, type: strz, encoding: {encoding}}}]\ninstances: {{b: {{value: a + a}}}}"
        );
        assert_eq!(fields(&spec, data), json!({"a": text, "b": text.repeat(2)}));
    }
}

#[test]
fn text_that_is_malformed_keeps_its_bytes() {
    let spec = "seq: [{id: a, type: str, size: 2, encoding: UTF-16LE}]";
    assert_eq!(
        fields(spec, b"\0\xd8"),
        json!({"a": "\u{fffd}", "a:bytes": "00D8"})
    );
}

#[test]
fn every_kind_of_repeat_knows_its_index() {
    let spec = "seq:
        - {id: sizes, type: u1, repeat: until, repeat-until: _ == 0 or _index == 1}
        - {id: texts, type: str, size: 'sizes[_index]', repeat: expr, repeat-expr: sizes.size}
        - {id: none, type: u1, repeat: expr, repeat-expr: -1}
        - {id: rest, type: item(_index), size: 1, repeat: eos}
        types: {item: {params: [{id: n, type: u4}], instances: {twice: {value: n * 2}, x: {pos: 0, type: u1}}}}";
    let rest = json!([{"twice": 0, "x": 7}, {"twice": 2, "x": 8}]);
    let expected = json!({"sizes": [1, 2], "texts": ["a", "bc"], "none": [], "rest": rest});
    assert_eq!(fields(spec, b"\x01\x02abc\x07\x08"), expected);
}

#[test]
fn a_list_that_never_meets_its_end_is_a_fault() {
    let json = json(
        "seq: [{id: a, type: u1, repeat: until, repeat-until: _ == 0}]",
        b"\x01\x02",
    );
    assert_eq!(json["fields"]["a"], json!([1, 2]));
    assert!(json["errors"].is_array());
}

/// Without the items kept, this would take more steps than a walk is allowed.
#[test]
fn an_item_can_build_on_the_one_before() {
    let spec = "seq:
        - {id: items, type: 'item(_index == 0 ? 0 : items[_index - 1].sum)', repeat: eos}
        instances: {total: {value: items.last.sum}}
        types:
          item:
            params: [{id: before, type: u4}]
            seq: [{id: text, type: strz}]
            instances: {sum: {value: before + text.length}, seen: {value: _parent.items.size > 0}}";
    assert_eq!(fields(spec, &b"ab\0".repeat(5000))["total"], 10_000);
}

#[test]
fn a_list_that_is_being_read_has_only_the_items_before() {
    let spec = "seq: [{id: items, type: item, repeat: until, repeat-until: items.size == 3}]
        types: {item: {seq: [{id: a, type: str, size: _parent.items.size}]}}";
    assert_eq!(
        fields(spec, b"abc")["items"],
        json!([{"a": ""}, {"a": "a"}, {"a": "bc"}])
    );
}

#[test]
fn a_switch_has_numbers_text_and_records() {
    let spec = "seq:
        - {id: kinds, size: 5}
        - id: items
          repeat: expr
          repeat-expr: 5
          type: {switch-on: 'kinds[_index]', cases: {0: u2, 1: strz, 2: plain, 1 + 2: sized(2)}}
        instances: {number: {value: 'items[0].as<u2> + 1'}, any: {value: 'items[1]'}}
        types:
          plain: {seq: [{id: x, type: u1}]}
          sized: {params: [{id: n, type: u1}], seq: [{id: x, size: n}]}";
    let found = fields(spec, b"\0\x01\x02\x03\x04\x05\0a\0\x06\x07\x08");
    assert_eq!(
        found["items"],
        json!([5, "a", {"x": 6}, {"x": "0708"}, null])
    );
    assert_eq!([&found["number"], &found["any"]], [&json!(6), &json!("a")]);
}

#[test]
fn a_sized_switch_is_bytes_if_nothing_fits() {
    let spec = r#"seq:
        - {id: tag, type: str, size: 1}
        - {id: body, size: 1, type: {switch-on: tag, cases: {'"n"': number}}}
        types: {number: {seq: [{id: x, type: u1}]}}"#;
    assert_eq!(fields(spec, b"n\x07")["body"], json!({"x": 7}));
    assert_eq!(fields(spec, b"?\x07")["body"], "07");
}

#[test]
fn enums_give_their_labels() {
    let spec = "seq: [{id: a, type: s1, enum: sign}, {id: b, type: u1, enum: inner::hue}]
        instances: {c: {value: 'a == sign::minus ? inner::hue::red : b'}}
        enums: {sign: {-1: minus, 1: {id: plus}}}
        types: {inner: {enums: {hue: {0x10: red}}}}";
    let expected = json!({"a": -1, "a:name": "minus", "b": 9, "c": 16, "c:name": "red"});
    assert_eq!(fields(spec, b"\xff\x09"), expected);
}

#[test]
fn bytes_are_processed() {
    let spec = "seq:
        - {id: a, size: 2, process: xor(0xff)}
        - {id: b, size: 3, process: 'xor([1, 2])'}
        - {id: c, size: 1, process: rol(1), repeat: expr, repeat-expr: 2}
        - {id: d, size: 1, process: ror(4)}
        - {id: e, size-eos: true, process: zlib, type: text}
        types: {text: {seq: [{id: size, type: str, size-eos: true}]}}";
    let zlib = b"\x78\x01\x01\x02\0\xfd\xffhi\x01\x3b\0\xd2";
    let data = [&b"\x0f\xf0\0\0\0\x81\x01\x12"[..], zlib].concat();
    let expected =
        json!({"a": "F00F", "b": "010201", "c": ["03", "02"], "d": "21", "e": {"size": "hi"}});
    assert_eq!(fields(spec, &data), expected);
}

#[test]
fn contents_and_valid_are_checked() {
    let checks = [
        "contents: [0x61]",
        "contents: a",
        "type: u1, valid: 97",
        "type: u1, valid: {min: 90, max: 97}",
        "type: u1, valid: {any-of: [1, 97]}",
        "type: u1, valid: {expr: _ % 2 == 1}, repeat: eos",
        "type: u1, valid: {in-enum: true}, enum: e",
        "type: r, valid: {expr: _.x == 97}",
    ];
    for check in checks {
        let spec = format!(
            "seq: [{{id: a, {check}}}]\nenums: {{e: {{97: a}}}}\ntypes: {{r: {{seq: [{{id: x, type: u1}}]}}}}"
        );
        assert!(json(&spec, b"a")["errors"].is_null(), "{check}");
        assert!(
            json(&spec, b"b")["errors"][0]
                .as_str()
                .unwrap()
                .contains("`t.a`"),
            "{check}"
        );
    }
}

#[test]
fn positions_count_in_their_own_stream() {
    let spec = "seq: [{id: table, type: table, size: 3}, {id: part, type: part, size: 2}]
        types:
          table: {seq: [{id: all, size-eos: true}]}
          part:
            seq: [{id: index, type: u1}, {id: rest, size: _io.size - _io.pos, if: not _io.eof}]
            instances:
              own: {pos: 1, type: u1}
              looked_up: {io: _parent.table._io, pos: index, type: str, size-eos: true}
              outer: {io: _root._io, pos: 0, type: u1}";
    let expected = json!({"index": 1, "rest": "09", "own": 9, "looked_up": "bc", "outer": 97});
    assert_eq!(fields(spec, b"abc\x01\x09")["part"], expected);
}

#[test]
fn an_instance_has_the_position_of_its_first_use() {
    let spec = "seq: [{id: a, type: u2}, {id: save, size: 0, if: saved < 0}, {id: b, type: u1}]
        instances: {saved: {value: _io.pos}, last: {value: _io.pos}}";
    assert_eq!(
        fields(spec, b"\0\0\0"),
        json!({"a": 0, "b": 0, "saved": 2, "last": 3})
    );
}

#[test]
fn a_parent_can_be_given_or_withheld() {
    let spec = "seq: [{id: n, type: u1}, {id: middle, type: middle}]
        types:
          middle: {seq: [{id: fostered, type: child, parent: _parent}, {id: orphan, type: child, parent: false}]}
          child: {instances: {n: {value: _parent.n}}}";
    let middle = &json(spec, b"\x07")["fields"]["middle"];
    assert_eq!(
        [&middle["fostered"]["n"], &middle["orphan"]["n"]],
        [&json!(7), &json!(null)]
    );
}

#[test]
fn an_instance_can_stand_for_another_record_but_not_for_one_around_it() {
    let spec = "seq: [{id: items, type: item(_index), repeat: eos}]
        types:
          item:
            params: [{id: n, type: u1}]
            seq: [{id: x, type: u1}]
            instances: {other: {value: '_parent.items[1 - n]'}, top: {value: _root}}";
    let other = json!({"x": 8, "other": null, "top": null});
    assert_eq!(
        fields(spec, b"\x07\x08")["items"][0],
        json!({"x": 7, "other": other, "top": null})
    );
}

#[test]
fn an_instance_that_fails_is_null_with_a_note() {
    let spec = "seq: [{id: a, type: u1}]
        instances: {far: {pos: 0, type: pair}, bad: {value: 1 / a}, absent: {value: 1, if: a > 0}, fine: {value: 2}}
        types: {pair: {seq: [{id: x, type: u1}, {id: y, type: u1}]}}";
    let json = json(spec, b"\0");
    let found = json["fields"].as_object().unwrap();
    assert!(found["far"].is_null() && found["bad"].is_null() && !found.contains_key("absent"));
    assert_eq!([&found["fine"], &json["errors"]], [&json!(2), &json!(null)]);
    assert!(
        json["notes"][0]
            .as_str()
            .unwrap()
            .contains("`t::pair.y` at offset 1#B is cut short")
    );
}

#[test]
fn a_damaged_file_gives_what_was_read() {
    let spec = "seq: [{id: a, type: pair, size: 9}]\ntypes: {pair: {seq: [{id: x, type: u1}, {id: y, type: u4}]}}";
    let json = json(spec, b"\x07\0");
    assert_eq!(json["fields"]["a"]["x"], 7);
    assert!(json["errors"][0].as_str().unwrap().contains("cut short"));
}

#[test]
fn what_would_never_end_is_a_fault() {
    let specs = [
        (
            "seq: [{id: a, size: b}, {id: b, type: u1}]",
            "depends on itself",
        ),
        ("seq: [{id: a, type: t}, {id: b, type: t}]", "too deep"),
        ("seq: [{id: a, size: 0, repeat: eos}]", "never end"),
        (
            "seq: [{id: a, size: 0, repeat: until, repeat-until: false}]",
            "too often",
        ),
    ];
    for (spec, message) in specs {
        let text = loaded("", spec, b"ab").run("file t .json-as drop");
        let (_, errors) = text.split_once("\"errors\"").unwrap();
        assert!(errors.contains(message), "{errors}");
    }
}

#[test]
fn references_are_left_out_before_they_crowd_out_the_rest() {
    let spec = "seq: [{id: items, type: item, repeat: eos}]
        instances: {last: {value: items.size}}
        types: {item: {seq: [{id: x, type: u1}], instances: {all: {value: _root.items}}}}";
    let json = json(spec, &[0; 12]);
    assert_eq!(
        [&json["fields"]["last"], &json["errors"]],
        [&json!(12), &json!(null)]
    );
    assert!(json["notes"].to_string().contains("left out"));
}
