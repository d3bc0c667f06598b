//! Summing a field over a million records: with a layout, by hand, and in GNU poke.

use std::process::Command;

use crate::timing::{OCTLET, alternate, heading, is_installed, rounds, run};

const RECORDS: u32 = 1_000_000;
/// To show the cost of the reader itself, one process also sums the records this often.
const PASSES: u32 = 200;

const LAYOUT: &str = "require layout.fs  layout: r  4#B uint: id  4#B int: amount  8#B uint: time ;layout  : amount r.amount ;";
const BY_HAND: &str = ": amount 4 view+ get32/le ;";
const SUM: &str = "\"records\" slurp-file 2constant all  : sum 0 all begin dup while 2dup amount 3 roll + -rot 16 view+ repeat 2drop ;";
const POKE: &str =
    "set_endian (ENDIAN_LITTLE); type R = struct { uint<32> id; int<32> amount; uint<64> time; };
    var file = open (\"records\"); var sum = 0L; var count = iosize (file) / 16#B;
    for (var i = 0UL; i < count; i++) sum += (R @ file : i * 16#B).amount;
    printf \"%i64d\", sum;";

pub fn compare() {
    let scratch = tempfile::tempdir().unwrap();
    let records: Vec<u8> = (0..RECORDS)
        .flat_map(|id| [id, id % 1000, 0, 0])
        .flat_map(u32::to_le_bytes)
        .collect();
    std::fs::write(scratch.path().join("records"), records)
        .and_then(|()| std::fs::write(scratch.path().join("sum.pk"), POKE))
        .unwrap();
    let octlet = |reader: &str, passes: u32| {
        [
            OCTLET.into(),
            "-e".into(),
            format!("{reader} {SUM} :noname 0 {passes} 0 do drop sum loop . ; execute"),
        ]
    };
    let mut lines = vec![
        octlet(LAYOUT, 1),
        octlet(BY_HAND, 1),
        octlet(LAYOUT, PASSES),
        octlet(BY_HAND, PASSES),
    ];
    lines.extend(is_installed("poke").then(|| ["poke", "-L", "sum.pk"].map(String::from)));
    let times = alternate(lines.len(), rounds(), |index| {
        let (seconds, output) = run(Command::new(&lines[index][0])
            .args(&lines[index][1..])
            .current_dir(scratch.path()));
        assert_eq!(
            output.trim(),
            (0..RECORDS).map(|id| id % 1000).sum::<u32>().to_string()
        );
        seconds
    });
    heading(&["a million records", "time", "ratio to the layout"]);
    let many = format!(", {PASSES} passes");
    let rows = [
        ("layout", "", 0),
        ("`get32/le`", "", 0),
        ("layout", &many, 2),
        ("`get32/le`", &many, 2),
        ("poke", "", 0),
    ];
    for ((name, passes, baseline), time) in rows.into_iter().zip(&times) {
        println!(
            "| {name}{passes} | {:.1} ms | {:.2}x |",
            time * 1e3,
            time / times[baseline]
        );
    }
}
