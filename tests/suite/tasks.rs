//! Cooperative tasks.

use crate::process::{Folder, Ran, Terminal};

fn run(source: &str) -> Ran {
    Folder::new().run(&["--timeout", "60", "-e", "require tasker.fs", "-e", source])
}

#[track_caller]
fn check(source: &str, output: &str) {
    assert_eq!(run(source), Ran::ok(output));
}

#[test]
fn a_new_task_runs_at_once_and_then_in_turn() {
    check(
        ": t {: c :} 0 newtask activate 2 0 do c emit i . pause loop ;
         : m 'a' t 2 0 do .\" m\" i . pause loop ; m",
        "a0 m0 a1 m1 ",
    );
}

#[test]
fn each_task_has_its_own_stacks_base_and_user_variables() {
    check(
        "user u  uvalue v  5 u !  6 to v
         : t 2 0 newtask pass hex 10 u +! 7 to v 1.5e 9n pause . . u ? v . big. decimal f. depth . ;
         1 2.5e 8n 10 11 t pause  . u ? v . big. f.",
        "B A F 7 9 1.5 0 1 5 6 8 2.5 ",
    );
}

#[test]
fn hot_tasks_keep_their_state_whatever_their_stacks_hold() {
    check(
        "variable wrong  : must= <> wrong +! ;
         : turns 40000 0 do i pause i must= loop ;
         : deeper dup if dup 1- recurse then dup 0= if turns then ;
         : plain 0 newtask activate 16 base ! 7 turns 7 must= base @ 16 must= ;
         : reals 0 newtask activate 1e 2e turns f+ f>s 3 must= fdepth 0 must= ;
         : locals 0 newtask activate 8 9 {: a b :} turns a b * 72 must= ;
         : wide 0 newtask activate 30 0 do i loop turns 0 29 do i must= -1 +loop ;
         : deep 0 newtask activate 40 deeper drop ;
         : all plain plain turns  plain reals locals wide deep turns
           begin single-tasking? 0= while pause repeat ;
         all  user u  : counter 0 newtask activate 40000 0 do 1 u +! pause loop u @ 40000 must= ;
         counter counter all  wrong ? depth .",
        "0 0 ",
    );
}

#[test]
fn a_hot_task_gets_its_own_text_and_errors_back() {
    check(
        r#": turns 100000 0 do pause loop ;
           : t 0 newtask activate 5n "turns 1 . [: turns 9 throw ;] catch . big." evaluate ;
           6n t turns turns pause pause 2 . big."#,
        "1 9 5 2 6 ",
    );
}

#[test]
fn a_user_variable_that_is_newer_than_a_hot_task_starts_at_0_there() {
    check(
        "variable spot  : turns 100000 0 do pause loop ;
         : t 0 newtask activate begin pause spot @ until spot @ ? ;
         t turns  user u  5 u !  u spot !  pause u ?",
        "0 5 ",
    );
}

#[test]
fn a_hot_task_can_be_put_to_sleep_and_killed() {
    check(
        "variable n  0 newtask constant t  : start t activate begin 1 n +! pause again ;
         : turns n @ 100000 0 do pause loop n @ swap - . ;
         start turns  t sleep turns  t wake turns  t kill turns single-tasking? .",
        "100000 0 100000 0 -1 ",
    );
}

#[test]
fn each_task_has_its_own_pad() {
    check(
        ": t 1 0 newtask pass pad ! pause pad ? ;  3 pad !  1 t 2 t pause pause pad ?",
        "1 2 3 ",
    );
}

#[test]
fn a_catch_belongs_to_its_task() {
    check(
        ": late pause throw ;  : t 0 newtask activate 1 ['] late catch . drop ;
         t 2 ' late catch . drop",
        "1 2 ",
    );
}

#[test]
fn an_error_ends_only_its_task_and_has_a_place() {
    let ran = run(": t 0 newtask activate pause 0 @ ;  t t pause single-tasking? .");
    assert_eq!((ran.status, &*ran.output), (Some(0), "-1 "));
    assert_eq!(ran.errors.matches("in `t`").count(), 2, "{ran:?}");
}

#[test]
fn sleep_wake_and_kill_control_turns() {
    check(
        "variable n  0 newtask constant counter
         : count-up counter activate begin [: 1 n +! pause ;] catch drop again ;
         count-up n ?  counter sleep pause pause n ?  counter wake pause n ?
         counter kill pause n ?  counter task-alive? .  count-up n ?",
        "1 1 2 2 0 3 ",
    );
    run("5 wake").assert_fails("not a task");
    run("this-task kill").assert_fails("main task");
}

#[test]
fn hot_tasks_pass_a_long_stream_through_channels() {
    check(
        "3 new-channel constant a  1 new-channel constant b
         : supply 0 newtask activate 200000 0 do i a >channel loop a close-channel ;
         : double 0 newtask activate begin a channel>? while 2* b >channel repeat b close-channel ;
         : sum 0 begin b channel>? while + repeat ;  supply double sum .",
        "39999800000 ",
    );
}

#[test]
fn waiting_for_each_other_is_an_error() {
    run("1 new-channel constant c  : t 0 newtask activate c channel> ;  t c channel>")
        .assert_fails("none can go on");
    check("' stop catch 0<> . pause", "-1 ");
}

#[test]
fn sleepers_wake_in_order_beside_a_busy_task() {
    check(
        ": busy 0 newtask activate begin pause again ;
         : after 1 0 newtask pass dup ms . ;  busy 300 after 1 after 400 ms",
        "1 300 ",
    );
}

#[test]
fn each_task_reads_its_own_source() {
    check(
        r#": t 0 newtask activate ": sq [ pause ] dup * ; 3 sq . pause 4 sq ." evaluate ;
           t 1 . pause 2 . pause"#,
        "1 9 2 16 ",
    );
}

#[test]
fn a_marker_spares_the_code_of_a_parked_task() {
    check(
        "variable n  0 newtask constant t  marker gone
         : step pause 1 n +! ;  : start t activate 300000 0 do step loop ;
         : turns 100000 0 do pause loop ;  start turns gone
         : other 0 300000 0 do i + loop ; other drop  t await-task n ?",
        "300000 ",
    );
}

#[test]
fn deep_recursion_works_in_a_task_and_overflow_is_an_error() {
    let ran = run(
        ": sum dup if dup 1- recurse + else pause then ;  : endless recurse 0 ;
         : t 0 newtask activate 5 0 do 300000 sum drop loop 100000 sum . endless ;
         : all begin single-tasking? 0= while pause repeat ;  t all",
    );
    assert_eq!(ran.output, "5000050000 ");
    assert!(ran.errors.contains("(-5)"), "{ran:?}");
}

#[test]
fn bye_in_a_task_ends_the_program() {
    let ran = run(": t 0 newtask activate 1 ms 3 (bye) ;  t 10000 ms");
    assert_eq!(ran.status, Some(3));
}

#[test]
fn thousands_of_tasks_fit_and_too_many_are_refused() {
    let source = ": t 0 newtask activate stop ;  : many 2000 0 do t loop ;  many 1 .";
    check(source, "1 ");
    Folder::new()
        .run(&["--memory", "16M", "-e", "require tasker.fs", "-e", source])
        .assert_fails("another task");
}

#[test]
fn the_sandbox_refuses_tasks() {
    Folder::new()
        .run(&["--sandbox", "-e", "require tasker.fs 0 newtask"])
        .assert_fails("(-21)");
}

#[test]
fn tasks_run_while_the_console_waits() {
    for kind in ["dumb", "xterm-256color"] {
        let folder = Folder::new();
        let source =
            "require tasker.fs : t 0 newtask activate 300 ms 6 7 * . cr 100 ms 5 (bye) ; t";
        let mut terminal = Terminal::start(
            folder.octlet().env("TERM", kind).args(["-e", source]),
            24,
            80,
        );
        terminal.wait_until("the task", |terminal| terminal.text().contains("42"));
        assert_eq!(terminal.wait_for_exit().code(), Some(5));
        assert!(terminal.is_in_line_mode());
    }
}

#[test]
fn ctrl_c_at_the_prompt_stops_a_task_that_never_pauses() {
    for kind in ["dumb", "xterm-256color"] {
        let folder = Folder::new();
        let source = "require tasker.fs
            : t 0 newtask activate 200 ms 6 7 * . cr stdout flush-file drop begin again ;  t";
        let mut command = folder.octlet();
        let mut terminal = Terminal::start(command.env("TERM", kind).args(["-e", source]), 24, 80);
        terminal.wait_until("the task", |terminal| terminal.text().contains("42"));
        let before = terminal.raw.len();
        terminal.send("\x03");
        terminal.wait_until("a new prompt", |terminal| {
            terminal.raw[before..].contains(&b'>')
        });
        terminal.send("single-tasking? 5 and (bye)\r");
        assert_eq!(terminal.wait_for_exit().code(), Some(5), "{kind}");
    }
}

#[test]
fn the_timeout_ends_hot_tasks_whether_or_not_they_pause() {
    for body in ["begin pause again", "200000 0 do pause loop begin again"] {
        let source = format!("require tasker.fs  : t 0 newtask activate {body} ;  t t stop");
        let ran = Folder::new().run(&["--timeout", "0.3", "-e", &source]);
        assert_eq!(ran.status, Some(124), "{body}: {ran:?}");
    }
}
