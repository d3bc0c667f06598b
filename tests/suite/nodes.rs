//! Nodes: each has its own context, and together they account for every byte.

use crate::fixtures::{self, be, le};
use crate::support::{Machine, Random};

const WORDS: &str = r#"require formats/all.fs
    : .value ( node -- )  dup node-kind "record" str= if node-offset .offset else .node drop then ;
    defer .paths  :noname ( node -- )  dup .node-path cr  ['] .paths each-node ; is .paths"#;

fn machine() -> Machine {
    let mut machine = Machine::new();
    machine.run(WORDS);
    machine
}

fn big_endian_wav() -> Vec<u8> {
    let format = be(&[
        (16, 4),
        (1, 2),
        (1, 2),
        (8000, 4),
        (8000, 4),
        (1, 2),
        (8, 2),
    ]);
    [b"RIFX\0\0\0\x24WAVEfmt ", &format[..], b"data\0\0\0\0"].concat()
}

/// Every format, and some a second time with another byte order or other offsets.
fn files() -> Vec<(&'static str, Vec<u8>)> {
    let others = [
        ("elf", fixtures::elf(false, true)),
        ("gpt", fixtures::mbr(0)),
        ("pcap", fixtures::pcap(40)),
        ("wav", big_endian_wav()),
        ("zip", [b"#!/bin/sh\n", &fixtures::zip(true)[..]].concat()),
    ];
    fixtures::all().into_iter().chain(others).collect()
}

/// Defines `fileN` and `rootN`.
fn open(machine: &mut Machine, number: usize, format: &str, file: &[u8]) {
    machine.push(file.to_vec()).unwrap();
    machine.run(&format!(
        "2constant file{number}
        file{number} \"{format}\" format-named open-node constant root{number}"
    ));
}

#[test]
fn the_order_in_which_nodes_are_read_changes_nothing() {
    let (mut shared, mut random) = (machine(), Random(20));
    let mut expected = Vec::new();
    for (number, (format, file)) in files().iter().enumerate() {
        let mut alone = machine();
        open(&mut alone, number, format, file);
        open(&mut shared, number, format, file);
        for path in alone
            .run(&format!("root{number} ' .paths each-node"))
            .lines()
        {
            let node = format!("root{number} \"{path}\" node-at");
            let value = alone.run(&format!("{node} dup .value close-node"));
            expected.push((node, value));
        }
    }
    assert!(expected.len() > 2000);
    let mut held: Vec<(i64, &str)> = Vec::new();
    for _ in 0..6000 {
        let (node, value) = &expected[random.below(expected.len())];
        shared.run(node);
        held.push((shared.pop().unwrap(), value));
        if held.len() > 40 {
            let (node, value) = held.swap_remove(random.below(held.len()));
            assert_eq!(shared.run(&format!("{node} dup .value close-node")), value);
        }
    }
}

#[test]
fn the_order_in_which_views_are_read_changes_nothing() {
    let (mut machine, mut random) = (machine(), Random(21));
    let mut records = Vec::new();
    for (number, (format, file)) in files().iter().enumerate() {
        open(&mut machine, number, format, file);
        for path in machine
            .run(&format!("root{number} ' .paths each-node"))
            .lines()
        {
            machine.run(&format!("root{number} \"{path}\" node-at dup node-layout"));
            let (layout, node): (i64, i64) = (machine.pop().unwrap(), machine.pop().unwrap());
            if layout != 0 {
                machine.run(&format!("{node} node>view"));
                let (size, start): (i64, i64) = (machine.pop().unwrap(), machine.pop().unwrap());
                let record = format!("{start} {size} {layout} .record");
                records.push((machine.run(&record), record));
            }
        }
    }
    assert!(records.len() > 300);
    for _ in 0..2000 {
        let (expected, record) = &records[random.below(records.len())];
        assert_eq!(&machine.run(record), expected);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Cover {
    Nothing,
    Gap,
    Field,
}

#[test]
fn fields_and_gaps_cover_each_file_exactly() {
    let (mut machine, mut random) = (machine(), Random(22));
    machine.run("0 value start  : .piece ( v node -- )  0<> 1 and .  swap start - . . cr ;");
    for (format, whole) in files() {
        for round in 0..60 {
            let (mut file, changes) = (whole.clone(), round % 3);
            for _ in 0..changes {
                file[random.below(whole.len())] = random.bits() as u8;
            }
            if round % 5 == 4 {
                file.resize(1 + random.below(whole.len() + 50), 0xaa);
            }
            machine.push(file.clone()).unwrap();
            let pieces = machine.run(&format!(
                "over to start \"{format}\" format-named open-node
                dup ' .piece each-leaf close-node  start free throw"
            ));
            let mut covers = vec![Cover::Nothing; file.len()];
            for line in pieces.lines() {
                let piece: Vec<usize> = line.split_whitespace().flat_map(str::parse).collect();
                let [is_field, offset, size] = piece[..] else {
                    panic!("{format}, round {round}: {line}");
                };
                for cover in &mut covers[offset..offset + size] {
                    *cover = match (*cover, is_field == 1) {
                        (Cover::Nothing, false) => Cover::Gap,
                        (Cover::Nothing | Cover::Field, true) => Cover::Field,
                        // A changed offset may lead into a record that has been dealt with.
                        (Cover::Gap, true) if changes > 0 => Cover::Field,
                        _ => panic!("{format}, round {round}: {line} is covered already"),
                    };
                }
            }
            assert!(!covers.contains(&Cover::Nothing), "{format}, round {round}");
        }
    }
}

#[test]
fn a_node_tells_where_it_belongs_and_outlives_its_root() {
    let mut machine = machine();
    open(&mut machine, 0, "png", &fixtures::png());
    machine.run("root0 \"chunks[0].data.depth\" node-at constant n  root0 close-node");
    let facts = "n .node-path space  n node-name type space  n node-kind type space  n node@ .
        n node-offset .offset  n node-bytes .view  n node-parent node-parent node-index .
        n node-stream stream-bytes nip .";
    let expected = "chunks[0].data.depth depth unsigned 8 24#B <1:08> 0 94 ";
    assert_eq!(machine.run(facts), expected);
    let edit = "4 n node!  n node-stream dup node-faults .  dup mend-node  node-faults .";
    assert_eq!(machine.run(edit), "1 0 ");
    assert_eq!(machine.fail("n close-node  n node@").code(), -24);
}

#[test]
fn a_write_makes_nodes_find_their_places_again() {
    let mut machine = machine();
    machine.run(
        r#"layout: l  1#B uint: n  the n tag: a  the-rest tag: b  ;layout
        "\1abc" save-mem l open-node constant root"#,
    );
    let edit = r#"root "b" path@ type space  2 root "n" node-at node!  root "b" path@ type"#;
    assert_eq!(machine.run(edit), "bc c");
}

/// Counts how often the size of an item is worked out.
const COUNTED: &str = "variable sizes
    layout: item  1#B uint: n  [: 1 sizes +! the n ;] bytes: data  ;layout
    layout: to-end  item record: all  items-to-end  ;layout
    layout: until-2  item record: all  [: the n 2 = ;] items-until  ;layout
    layout: while-any  item record: all  [: true ;] items-while  ;layout
    2000 buffer: room  room 2000 1 fill";

#[test]
fn a_list_is_passed_once_for_a_rising_index() {
    let mut machine = machine();
    machine.run(COUNTED);
    for list in ["to-end", "until-2", "while-any"] {
        for read in [
            format!("room 2000 i {list}.all 2drop"),
            "dup i node-item close-node".into(),
        ] {
            machine.run(&format!(
                "sizes off  room 2000 {list} open-node \"all\" node-at
                :noname 1000 0 do {read} loop ; execute drop  sizes @"
            ));
            let sizes: i64 = machine.pop().unwrap();
            assert!((999..1100).contains(&sizes), "{read}: {sizes}");
        }
    }
}

#[test]
fn an_item_is_found_anew_in_a_buffer_that_has_changed() {
    let mut machine = machine();
    machine.run(COUNTED);
    let offset = "room 2000 100 to-end.all drop room - .";
    assert_eq!(
        machine.run(&format!("{offset} 3 room 20 + c! {offset}")),
        "200 202 "
    );
}

#[test]
fn a_view_finds_its_record_again_after_thousands_of_others() {
    let mut machine = machine();
    machine.run(
        "layout: leaf  1#B uint: x  the n computed: outer  ;layout
        layout: branch  1#B uint: n  leaf record: leaf  ;layout
        layout: tree  branch record: all  items-to-end  ;layout
        6000 buffer: room  :noname 6000 0 do i room i + c! loop ; execute
        : leaf-of ( index -- v )  room 6000 rot tree.all branch.leaf ;",
    );
    let first = "5 leaf-of  :noname 3000 6 do i leaf-of 2drop loop ; execute  leaf.outer .";
    assert_eq!(machine.run(first), "10 ");
}

#[test]
fn a_long_list_is_read_in_little_memory() {
    let mut machine = Machine::with(octlet::Forth::builder().memory(1 << 23));
    let header = &fixtures::pcap(0)[..];
    machine
        .push([header, &le(&[(0, 16)]).repeat(200_000)].concat())
        .unwrap();
    let count = "require formats/pcap.fs  2dup pcap count-faults .
        0 -rot ' pcap.packets [: pcap-packet.seconds + 1+ ;] each-item .";
    assert_eq!(machine.run(count), "0 200000 ");
}

#[test]
fn what_makes_no_sense_is_refused() {
    let mut machine = machine();
    machine.run(COUNTED);
    machine.run("layout: odd  3#b uint: a [: true ;] only-if  1#B bytes: b  ;layout");
    for (source, message) in [
        (
            r#"room 9 to-end "all" field@"#,
            "is a list, so it needs an index",
        ),
        (
            r#"room 9 to-end "all[0].m" field@"#,
            "no field `m` in `item`",
        ),
        ("room 9 odd.b", "starts within a byte"),
    ] {
        let error = machine.fail(source);
        assert!(error.message().contains(message), "{error}");
    }
}

#[test]
fn showing_an_embedded_file_leaves_the_offsets_of_its_image_alone() {
    let mut machine = machine();
    machine
        .push([vec![0; 100], fixtures::wav()].concat())
        .unwrap();
    machine.run("in-file 2constant image  image 100 view+ .show");
    assert_eq!(
        machine.outcome("image 108 view+ \"data\" .matches"),
        "00000088"
    );
}
