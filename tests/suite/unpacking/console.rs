//! What helps at the console: completion, offsets, long lists, registers and progress.

use super::samples;
use crate::process::Terminal;
use crate::support::{Machine, fold};

#[test]
fn tab_completes_the_path_of_a_field() {
    let folder = samples();
    let mut terminal = Terminal::start(folder.octlet().args(["--open", "png"]), 24, 80);
    terminal
        .expect(">")
        .send("file format \"chu\t")
        .expect("\"chunks[")
        .send("0].da\t")
        .expect("\"chunks[0].data.")
        .send("dep\t")
        .expect("\"chunks[0].data.depth\"")
        .send("field@ .\r")
        .expect("8  ok");
}

#[test]
fn offsets_are_hexadecimal_on_request_and_a_long_list_is_cut() {
    let mut machine = Machine::new();
    machine.run("require layout.fs  layout: row  1#B uint: cells  20 items  3#b uint: a  5#b uint: b ;layout");
    let tree = fold(&machine.run("hex-offsets on  here 21 2dup erase row .record"));
    assert!(
        tree.ends_with("0, 0 ... 4 more 0x14 3#b a 0 0x14+3#b 5#b b 0"),
        "{tree}"
    );
}

#[test]
fn a_layout_decodes_a_number_in_its_own_bit_order() {
    let mut machine = Machine::new();
    machine.run(
        "require layout.fs
         layout: low  1#b uint: ready  3#b int: step  8#b uint: rest ;layout
         layout: high  big-endian  4#b uint: top  8#b uint: rest ;layout",
    );
    let mut values =
        |source: &str| fold(&machine.run(source)).replace("offset size name value ", "");
    assert_eq!(
        values("$12f low .bits-as"),
        "0#B 1#b ready 1 1#b 3#b step -1 4#b 1#B rest 18"
    );
    assert_eq!(
        values("$12f high .bits-as"),
        "0#B 4#b top 1 4#b 1#B rest 47"
    );
    assert_eq!(machine.outcome("$1000 low .bits-as"), "throws -11");
}

#[test]
fn sign_extension_and_counting_bits_are_found_by_what_they_do() {
    let mut machine = Machine::new();
    assert!(machine.run("apropos sign ext").contains("sign-extend"));
    assert!(machine.run("apropos count").contains("popcount"));
    assert_eq!(
        machine.outcome("$800 12 sign-extend . $7ff 12 sign-extend ."),
        "-2048 2047"
    );
    assert_eq!(
        machine.outcome("0 popcount . $f0f1 popcount . -1 popcount ."),
        "0 9 64"
    );
    assert_eq!(machine.outcome("1 0 sign-extend"), "throws -11");
}

#[test]
fn long_work_shows_progress_on_a_terminal() {
    let folder = samples();
    let endless = std::fs::File::create(folder.path("endless")).unwrap();
    endless.set_len(1 << 36).unwrap();
    let mut command = folder.octlet();
    let mut terminal = Terminal::start(command.args(["--list", "--recursive", "endless"]), 24, 80);
    terminal
        .expect(" MB so far")
        .send("\x03")
        .expect("interrupted");
}
