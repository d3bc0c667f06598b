//! Layouts: fields against a bit-by-bit model, and what they refuse.

use std::cell::RefCell;

use octlet::BigInt;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{Machine, seeded};

fn machine() -> Machine {
    let mut machine = Machine::new();
    machine.run("require layout.fs  variable order  create record 96 allot  : r record 96 ;");
    machine
}

/// The record after a field is written one bit at a time.
fn written(
    record: &[u8],
    start: usize,
    bits: usize,
    most_significant_first: bool,
    value: &BigInt,
) -> Vec<u8> {
    let mut record = record.to_vec();
    for index in 0..bits {
        let (at, set) = (
            start + index,
            value.bit(if most_significant_first {
                bits - 1 - index
            } else {
                index
            } as u64),
        );
        let mask = if most_significant_first {
            0x80 >> (at % 8)
        } else {
            1 << (at % 8)
        };
        record[at / 8] = if set {
            record[at / 8] | mask
        } else {
            record[at / 8] & !mask
        };
    }
    record
}

#[test]
fn a_field_reads_back_what_was_written_and_leaves_its_neighbours_alone() {
    let machine = RefCell::new(machine());
    let (starts, widths) = (
        prop_oneof![0..40usize, Just(8)],
        prop_oneof![
            1..=64usize,
            (1..=8usize).prop_map(|bytes| bytes * 8),
            65..200usize
        ],
    );
    let inputs = (
        starts,
        widths,
        any::<[bool; 4]>(),
        proptest::option::of(0..3usize),
        vec(any::<u8>(), 96),
        vec(any::<u8>(), 25),
    );
    let property = |(
        start,
        bits,
        [signed, big_bytes, big_bits, at_run_time],
        index,
        record,
        seed,
    ): (usize, usize, [bool; 4], Option<usize>, Vec<u8>, Vec<u8>)| {
        let machine = &mut *machine.borrow_mut();
        let value = (BigInt::from_signed_bytes_le(&seed) & ((BigInt::from(1) << bits) - 1))
            - (BigInt::from(u8::from(signed)) << (bits - 1));
        let byte_order = if at_run_time {
            "order endian-from"
        } else if big_bytes {
            "big-endian"
        } else {
            "little-endian"
        };
        let (bit_order, kind) = (
            if big_bits { "msb-first" } else { "lsb-first" },
            if signed { "int:" } else { "uint:" },
        );
        let (array, item) =
            index.map_or(("", String::new()), |index| ("3 items", index.to_string()));
        let (suffix, print) = if bits > 64 {
            ("n", "big.")
        } else {
            ("", if signed { "." } else { "u." })
        };
        machine.run(&format!("marker m layout: l {byte_order} {bit_order} {start}#b padding {bits}#b {kind} f {array} ;layout {} order ! record", -i8::from(big_bytes)));
        let address = machine.pop().unwrap();
        machine.write(address, &record).unwrap();
        prop_assert_eq!(
            machine.run(&format!(
                "{value}{suffix} r {item} l.f!  r {item} l.f {print}"
            )),
            format!("{value} ")
        );
        let is_big = if (start | bits) % 8 == 0 {
            big_bytes
        } else {
            big_bits
        };
        prop_assert_eq!(
            machine.read(address, 96).unwrap(),
            written(
                &record,
                start + index.unwrap_or(0) * bits,
                bits,
                is_big,
                &value
            )
        );
        if bits != 64 {
            let too_large = BigInt::from(1) << (bits - usize::from(signed));
            prop_assert_eq!(
                machine
                    .fail(&format!("{too_large}{suffix} r {item} l.f!"))
                    .code(),
                -11
            );
            prop_assert_eq!(
                machine
                    .fail(&format!(
                        "{}{suffix} r {item} l.f!",
                        if signed {
                            -too_large - 1
                        } else {
                            BigInt::from(-1)
                        }
                    ))
                    .code(),
                -11
            );
        }
        prop_assert_eq!(
            machine
                .fail(&format!(
                    "record {} {item} l.f",
                    (start + (index.unwrap_or(0) + 1) * bits).div_ceil(8) - 1
                ))
                .code(),
            -9
        );
        prop_assert_eq!(machine.run("depth big-depth or . m"), "0 ");
        Ok(())
    };
    seeded(1500).run(&inputs, property).unwrap();
}

const MIXED: &str = r#"
    layout: point  2#B int: x  2#B int: y /be ;layout
    layout: mixed
      2#B bytes: magic  "OK" must-match   1#B uint: version  2 must-be
      4#b uint: kind  1 enum: round  2 enum: square   4#b uint: style  in-hex  1 flag: bold  2 flag: thin
      4#B float: x  8#B float: y /be   6#B text: name   point record: corners  2 items   1#B uint: levels  3 items
    ;layout
    "OK" r mixed.magic!  2 r mixed.version!  mixed.kind.square r mixed.kind!  3 r mixed.style!
    1.5e r mixed.x!  -0.25e r mixed.y!  "a\eb" r mixed.name!  -2 r 1 mixed.corners point.y!  9 r 2 mixed.levels!
"#;

#[test]
fn a_record_prints_as_a_table() {
    let mut machine = machine();
    machine.run(MIXED);
    let table = r#"offset   size   name                value
0#B      2#B    magic               4F 4B
2#B      1#B    version             2
3#B      4#b    kind                2 square
28#b     4#b    style               0x3 bold thin
4#B      4#B    x                   1.5
8#B      8#B    y                   -0.25
16#B     6#B    name                "a\x1Bb"
22#B     4#B    corners[0]
22#B     2#B      x                 0
24#B     2#B      y                 0
26#B     4#B    corners[1]
26#B     2#B      x                 0
28#B     2#B      y                 -2
30#B     3#B    levels              0, 0, 9
"#;
    assert_eq!(machine.run("r mixed check-record mixed .record"), table);
    assert_eq!(
        machine.run(
            "/mixed . mixed layout-size .offset r mixed.x f. r mixed.y f. r 1 mixed.corners .view"
        ),
        "33 33#B 1.5 -0.25 <4:0000FFFE> "
    );
}

#[test]
fn faults_name_the_field_and_its_offset() {
    let mut machine = machine();
    machine.run(MIXED);
    let faults = [
        (
            "record 10 mixed.y",
            -9,
            "`mixed.y` at offset 8#B is cut short: its record needs 16 bytes for it, but has 10",
        ),
        (
            "r in-file 95 view+ point.x",
            -9,
            "`point.x` at offset 95#B is cut short: its record needs 2 bytes for it, but has 1",
        ),
        (
            "r 3 mixed.levels",
            -9,
            "`mixed.levels` at offset 30#B has no item 3 among its 3",
        ),
        (
            "16 r mixed.style!",
            -11,
            "`mixed.style` at offset 28#b holds 4#b, and the value does not fit",
        ),
        (
            "1e39 r mixed.x!",
            -11,
            "`mixed.x` at offset 4#B holds 4#B, and the value does not fit",
        ),
        (
            "\"too long\" r mixed.name!",
            -11,
            "`mixed.name` at offset 16#B holds 6#B, and the value does not fit",
        ),
        (
            "3 r mixed.version!",
            -24,
            "`mixed.version` at offset 2#B must be 2",
        ),
        (
            "r 1 view+ mixed check-record",
            -24,
            "`mixed.magic` at offset 1#B must be \"OK\"",
        ),
        (
            "layout: bad 3#b padding 1#B text: t",
            -24,
            "bytes, text and records must start and end on a byte",
        ),
        ("layout: bad 2#B float: f", -24, "a float is 4#B or 8#B"),
    ];
    for (source, code, message) in faults {
        let error = machine.fail(source);
        assert_eq!((error.code(), error.message()), (code, message));
    }
    assert_eq!(machine.run("r mixed.name type r mixed.style ."), "a\x1bb3 ");
}
