//! The interactive console, driven through a pseudo-terminal.

use std::os::unix::process::ExitStatusExt;

use octlet::Forth;
use vt100::Color;

use crate::process::{Folder, Terminal, finish, signal};

const HISTORY: &str = ".local/state/octlet/history";
const UP: &str = "\x1b[A";

fn console(folder: &Folder) -> Terminal {
    let mut terminal = Terminal::start(&mut folder.octlet(), 40, 80);
    terminal.expect("\n>");
    terminal
}

#[test]
fn lines_are_edited_and_answered_with_ok_and_the_stacks() {
    let mut terminal = console(&Folder::new());
    terminal
        .send("3 + .x\x7f\x012 \r")
        .expect("> 2 3 + .\n5  ok\n>");
    terminal
        .send("hex ff 1e decimal 1.5e 9n hex\r")
        .expect(" ok  <2> FF 1E  F: <1> 1.5  B: <1> 9\n>");
    terminal
        .send(".\" héé\x1b[D\x7f→\x05\" clearstack fdrop big-drop\r")
        .expect("h→é ok\n>");
}

#[test]
fn the_prompt_shows_an_open_definition() {
    let mut terminal = console(&Folder::new());
    terminal
        .send(": cube\r")
        .expect("> : cube\n|")
        .send("dup dup * * ;\r")
        .expect("| dup dup * * ;\n ok\n>");
    terminal
        .send("3 cube . locate cube\r")
        .expect("27 <stdin>:1\n   1 | : cube\n   2 | dup dup * * ;\n ok\n>");
    terminal
        .send(": unwanted\r")
        .expect("\n|")
        .send("\x03")
        .expect("\n>");
}

#[test]
fn tab_completes_words_and_file_names() {
    let folder = Folder::new();
    let mut terminal = console(folder.write("some/file.fs", "42 ."));
    terminal
        .send(": very-long-name 7 . ;\r")
        .expect(" ok\n>")
        .send("very-l\t")
        .expect("> very-long-name")
        .send("\r")
        .expect("7  ok\n>");
    terminal
        .send("include so\t")
        .expect("include some/")
        .send("\t")
        .expect("some/file.fs")
        .send("\r")
        .expect("42  ok\n>");
    terminal
        .send("require formats/e\t")
        .expect("formats/elf.fs")
        .send("\x15getu16\t")
        .wait_until("a menu", |terminal| terminal.text().contains("getu16/le"));
}

#[test]
fn a_line_is_coloured_as_it_is_typed_unless_no_color_is_set() {
    let colours = |no_color: &str| {
        let folder = Folder::new();
        let mut terminal = Terminal::start(folder.octlet().env("NO_COLOR", no_color), 10, 80);
        terminal
            .expect("\n>")
            .send("dup 3#B \"a b\" ( c ) nope")
            .expect("nope");
        [2, 6, 13, 18, 22].map(|column| terminal.screen().cell(1, column).unwrap().fgcolor())
    };
    assert_eq!(colours(""), [6, 3, 2, 8, 1].map(Color::Idx));
    assert_eq!(colours("1"), [Color::Default; 5]);
}

#[test]
fn history_is_shared_by_consoles_and_searched_in_later_runs() {
    let folder = Folder::new();
    let (mut first, mut second) = (console(&folder), console(&folder));
    first.send("111 .\r").expect("111  ok\n>");
    second.send("222 .\r").expect("222  ok\n>");
    first.send("333 .\r").expect("333  ok\n>");
    drop((first, second));
    assert_eq!(folder.read(HISTORY), b"111 .\n222 .\n333 .\n");
    let mut later = console(&folder);
    later
        .send(UP)
        .expect("> 333 .")
        .send("\x15\x1222")
        .expect("(search: 22) 222 .")
        .send("\r")
        .expect("> 222 .")
        .send("\r")
        .expect("222  ok\n>");
}

#[test]
fn history_in_format_1_opens_whole() {
    let folder = Folder::new();
    let mut terminal = console(folder.write(HISTORY, ": é<\\n>8 . ;\né\n"));
    terminal
        .send(UP)
        .expect("> é")
        .send(UP)
        .expect("> : é\n  8 . ;");
}

#[test]
fn a_home_that_cannot_be_written_is_no_error() {
    let folder = Folder::new();
    let mut terminal = console(folder.write(".local", "a file where a folder should be"));
    terminal
        .send("1 .\r")
        .expect("> 1 .\n1  ok\n>")
        .send(UP)
        .expect("1  ok\n> 1 .")
        .send("\x15\x04");
    assert!(terminal.wait_for_exit().success() && !terminal.text().contains("error"));
}

#[test]
fn many_lines_can_be_pasted_or_typed_ahead() {
    let mut terminal = console(&Folder::new());
    terminal
        .send("\x1b[200~: a \\ one\r  1 . ;\r0 [if]\rno\r[then] a a\x1b[201~")
        .expect("[then] a a")
        .send("\r")
        .expect("1 1  ok\n>");
    terminal
        .send("100 ms 2 .\r: b\r3 . ;\rb\r")
        .expect("> b\n3  ok\n>");
}

#[test]
fn ctrl_c_stops_a_word_and_an_error_keeps_the_dictionary() {
    let mut terminal = console(&Folder::new());
    terminal
        .send(": spin .\" go\" cr begin again ; spin\r")
        .expect("\ngo");
    std::thread::sleep(std::time::Duration::from_millis(100));
    terminal.send("\x03").expect("called from <stdin>:1:32\n>");
    assert!(terminal.text().contains("error: interrupted (-28)"));
    terminal
        .send("1 2 : broken spni\r")
        .expect("did you mean `spin`?\n>")
        .send("' spin 0<> .\r")
        .expect("-1  ok\n>");
}

#[test]
fn a_program_reads_keys_and_lines_and_moves_the_cursor() {
    let mut terminal = console(&Folder::new());
    terminal
        .send(".\" ready\" key . ekey k-up = . ekey k-f5 k-ctrl-mask or = . key? . form . .\r")
        .expect("\nready");
    terminal
        .send("a\x1b[A\x1b[15;5~")
        .expect("ready97 -1 -1 0 80 40  ok\n>");
    terminal
        .send(".\" name? \" pad 20 accept pad swap type\r")
        .expect("\nname?")
        .wait_until("line mode", |terminal| terminal.is_in_line_mode());
    terminal.send("Adx\x7fa\r").expect("name? Ada\nAda ok\n>");
    terminal
        .send("page 5 2 at-xy 2 foreground .\" X\" plain-text\r")
        .expect("\n\n     X ok\n>");
    assert_eq!(
        terminal.screen().cell(2, 5).unwrap().fgcolor(),
        Color::Idx(2)
    );
}

#[test]
fn a_dumb_or_silent_terminal_gets_plain_lines() {
    let folder = Folder::new();
    let mut dumb = Terminal::start(folder.octlet().env("TERM", "dumb"), 10, 80);
    dumb.expect("\n>")
        .send("2 3 + .\r")
        .expect("> 2 3 + .\n5  ok\n>")
        .send("\x04");
    assert!(dumb.wait_for_exit().success() && !dumb.raw.contains(&0x1b));
    let mut silent = Terminal::start(&mut folder.octlet(), 10, 80);
    silent.answers_queries = false;
    silent
        .expect("`bye`.")
        .send("6 7 * .\r")
        .expect("42  ok\n>")
        .send("1 .\r")
        .expect("> 1 .\n1  ok\n>");
}

#[test]
fn the_terminal_is_restored_on_every_way_out() {
    let ways = [
        ("\x04", ""),
        ("bye\r", ""),
        ("", "\n>"),
        (".\" wait\" key\r", "\nwait"),
        (": t .\" spin\" key? drop begin again ; t\r", "\nspin"),
    ];
    for (keys, before_signal) in ways {
        let mut terminal = console(&Folder::new());
        assert!(!terminal.is_in_line_mode());
        terminal.send(keys);
        if !before_signal.is_empty() {
            signal(&terminal.expect(before_signal).child, libc::SIGTERM);
        }
        let status = terminal.wait_for_exit();
        assert!(
            if before_signal.is_empty() {
                status.success()
            } else {
                status.signal() == Some(libc::SIGTERM)
            },
            "{keys:?}: {status}"
        );
        assert!(terminal.is_in_line_mode(), "{keys:?}");
    }
    let mut script = Terminal::start(Folder::new().octlet().args(["-e", "key? 0 @"]), 10, 80);
    assert!(script.wait_for_exit().code() == Some(1) && script.is_in_line_mode());
}

#[test]
fn help_and_words_fit_a_narrow_window() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&mut folder.octlet(), 600, 40);
    terminal
        .expect("\n>")
        .send("help\r")
        .expect(" ok\n>")
        .send("help rol:fe words pad 20 dump\r")
        .expect("....\n ok\n>");
    assert!(
        (0..600).all(|row| !terminal.screen().row_wrapped(row)),
        "{}",
        terminal.text()
    );
}

/// The console takes over the process. So this test runs itself again, as the program that offers it.
#[test]
fn a_program_can_offer_the_console_with_its_own_words() {
    const MARK: &str = "OCTLET_TEST_OFFERS_CONSOLE";
    if std::env::var_os(MARK).is_some() {
        let prepare = |forth: &mut Forth| {
            forth
                .define("sensor", "( -- n )", "Read the sensor.", |context| {
                    context.push(41)
                })
                .map(drop)
        };
        std::process::exit(Forth::builder().console(prepare).unwrap().into());
    }
    let home = tempfile::tempdir().unwrap();
    let program = || {
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        command.args(["a_program_can_offer_the_console", "--nocapture"]);
        command.env_clear().env(MARK, "1").env("HOME", home.path());
        command
    };
    let piped = finish(&mut program(), b"sensor 1+ . 3 (bye)\n");
    assert_eq!(piped.status, Some(3));
    assert!(piped.output.ends_with("42 "), "{piped:?}");

    let mut terminal = Terminal::start(program().env("TERM", "xterm-256color"), 24, 80);
    terminal.expect(">").send("sensro\r");
    terminal.wait_until("a hint", |terminal| terminal.text().contains("`sensor`"));
    terminal.expect(">").send("sensor (bye)\r");
    assert_eq!(terminal.wait_for_exit().code(), Some(41));
    assert!(terminal.is_in_line_mode());
}
