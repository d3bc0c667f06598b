//! The operators and methods of expressions.

use serde_json::{Value, json};

const FIELDS: &str = "seq:
- {id: huge, type: u8}
- {id: minus, type: s1}
- {id: numbers, type: u1, repeat: expr, repeat-expr: 3}
- {id: words, type: strz, repeat: expr, repeat-expr: 2}
- {id: absent, type: u1, if: false}
- {id: pair, type: pair}
types: {pair: {seq: [{id: x, type: u1}, {id: y, type: b8}]}}
instances:
";
const DATA: &[u8] = b"\xff\xff\xff\xff\xff\xff\xff\xff\xf9\x05\x09\x02pear\0fig\0\x01\x02";

#[track_caller]
fn check(cases: &[(&str, Value)]) {
    let instance = |(index, (text, _)): (usize, &(&str, Value))| {
        format!("  v{index}:\n    value: |\n      {text}\n")
    };
    let instances: String = cases.iter().enumerate().map(instance).collect();
    let json = super::json(&format!("{FIELDS}{instances}"), DATA);
    for (index, (text, expected)) in cases.iter().enumerate() {
        assert_eq!(
            json["fields"].get(format!("v{index}")),
            Some(expected),
            "{text}"
        );
    }
}

#[test]
fn integers_keep_their_sign_and_all_their_bits() {
    check(&[
        ("1 + 2 * 3 - 0b11 + 0o10 + 1_000", json!(1012)),
        ("1 << 4 | 3 & ~1 ^ 8", json!(26)),
        ("minus / 2", json!(-4)),
        ("minus % 3", json!(2)),
        ("minus >> 1", json!(-4)),
        ("huge / 2", json!(i64::MAX)),
        ("huge >> 60", json!(15)),
        ("huge > 0 and huge > minus and minus < huge", json!(true)),
        ("huge == -1", json!(false)),
        ("huge.as<s8>", json!(-1)),
        ("huge.to_s + minus.to_s", json!("18446744073709551615-7")),
    ]);
}

#[test]
fn floats_mix_with_integers() {
    check(&[
        ("1.5 * 2 + minus", json!(-4.0)),
        ("25e-1 > 2", json!(true)),
        ("(-2.7).to_i", json!(-2)),
        ("true ? 1 : 2.5", json!(1.0)),
        ("-1.5 % 2", json!(0.5)),
    ]);
}

#[test]
fn logic_stops_as_soon_as_it_knows() {
    check(&[
        ("false and 1 / 0 == 0", json!(false)),
        ("true or 1 / 0 == 0", json!(true)),
        ("not 1 == 2 and (1 < 2).to_i == 1", json!(true)),
        ("absent == 0", json!(false)),
        ("absent != 0", json!(true)),
        ("absent + 1", json!(null)),
    ]);
}

#[test]
fn strings_count_characters() {
    check(&[
        (r#""aé☃".length"#, json!(3)),
        (r#""aé☃".reverse"#, json!("☃éa")),
        (r#""aé☃d".substring(1, 3)"#, json!("é☃")),
        (r#""\u263a\t\101" + '\n'"#, json!("☺\tA\\n")),
        (r#""-ff".to_i(16) + "12".to_i"#, json!(-243)),
        (r#""12x".to_i"#, json!(null)),
        (r#""abc" < "abd""#, json!(true)),
        (r#"f"{words[1]}={minus}""#, json!("fig=-7")),
    ]);
}

#[test]
fn bytes_and_arrays_have_their_methods() {
    check(&[
        (
            "[1, 255, 3].max + [4, 2].min + [7, 8][1] + [1, 2].length",
            json!(267),
        ),
        ("[minus + 8, 2].as<bytes>", json!("0102")),
        (r#"[0xe9].to_s("ISO-8859-1")"#, json!("é")),
        ("[1, 2] < [1, 3]", json!(true)),
        (
            "[numbers.first, numbers.last, numbers.min, numbers.max, 300]",
            json!([5, 2, 2, 9, 300]),
        ),
        (
            "[words.min, words.max + words.last]",
            json!(["fig", "pearfig"]),
        ),
        ("[1, 2.5].max", json!(2.5)),
        ("[1, 2].as<u2[]>", json!([1, 2])),
        ("minus < 0 ? numbers : [256]", json!([5, 9, 2])),
        ("[pair, pair][1].y", json!(2)),
        ("numbers[3]", json!(null)),
    ]);
}

#[test]
fn sizes_are_known_without_data() {
    check(&[
        ("sizeof<pair> + sizeof<u4>", json!(6)),
        ("bitsizeof<b3>", json!(3)),
        ("pair._sizeof + numbers._sizeof + pair.x._sizeof", json!(6)),
    ]);
}

#[test]
fn fields_of_different_types_can_be_mixed_and_cast_back() {
    check(&[
        ("minus < 0 ? minus : pair", json!(-7)),
        ("(minus > 0 ? minus : pair).as<pair>.x", json!(1)),
        ("(minus < 0 ? minus : pair).as<pair>.x", json!(null)),
        ("(minus < 0 ? minus : pair).as<str>", json!(null)),
    ]);
}
