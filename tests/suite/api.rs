//! The embedding API.

use octlet::{BigInt, Capture, Error, ErrorKind, Forth};

use crate::support::{Machine, TIERS};

#[test]
fn values_of_each_type_go_in_and_out() {
    let mut forth = Forth::new().unwrap();
    forth
        .push(-5)
        .and_then(|()| forth.push(1i128 << 100))
        .and_then(|()| forth.push(1.5))
        .unwrap();
    forth
        .push(BigInt::from(7))
        .and_then(|()| forth.push("héllo".to_owned()))
        .unwrap();
    forth
        .eval("1 /string 2swap d2* f2* big-dup big* 4 roll 0<")
        .unwrap();
    assert!(forth.pop::<bool>().unwrap());
    assert_eq!(
        (forth.pop::<i128>().unwrap(), forth.pop::<String>().unwrap()),
        (1 << 101, "éllo".into())
    );
    assert_eq!(
        (forth.pop::<f64>().unwrap(), forth.pop::<BigInt>().unwrap()),
        (3.0, 49.into())
    );
    assert_eq!(forth.pop::<i64>().unwrap_err().code(), -4);
    forth.push(-1).unwrap();
    assert_eq!(forth.pop::<u32>().unwrap_err().code(), -11);
}

#[test]
fn an_error_has_code_place_and_backtrace_and_the_machine_goes_on() {
    let mut machine = Machine::new();
    let error = machine.fail(": a 0 / ;\n: b a ;\n  7 b");
    let place = error.place().unwrap();
    assert_eq!(
        (
            error.kind(),
            error.code(),
            &place.file[..],
            place.line,
            place.column
        ),
        (ErrorKind::Throw, -10, "<eval>", 3, 5)
    );
    assert_eq!(error.backtrace(), ["a", "b"]);
    machine.fail(": half-done 1 nonsense");
    assert_eq!(
        machine.run("depth . [defined] b . [defined] half-done ."),
        "0 -1 0 "
    );
    assert_eq!(machine.fail("3 (bye)").kind(), ErrorKind::Bye(3));
    assert_eq!(
        (machine.fail("1 2 quit").kind(), machine.stack()),
        (ErrorKind::Quit, &[1, 2][..])
    );
}

#[test]
fn a_closure_is_a_word_in_every_tier() {
    for tier in TIERS {
        let (mut machine, mut calls) = (Machine::in_tier(tier), 0i64);
        let count = move |context: &mut octlet::Context| {
            calls += context.pop::<i64>()?;
            if calls > 100_000 {
                Err(Error::new(42, "enough"))
            } else {
                context.push(calls)
            }
        };
        machine
            .define(
                "count-up",
                "( n -- total )",
                "Add to a running total.",
                count,
            )
            .unwrap();
        assert_eq!(
            machine.run(": t 0 swap 0 do drop 1 count-up loop ; 100000 t ."),
            "100000 "
        );
        assert_eq!(
            machine.run("1 ' t catch . drop 42 error-message type"),
            "42 enough"
        );
        assert!(
            machine
                .run("help count-up")
                .trim_start()
                .starts_with("count-up ( n -- total )\n  Add to a running total.")
        );
    }
}

#[test]
fn a_panic_in_a_closure_reaches_the_caller_through_native_code() {
    let mut machine = Machine::in_tier(octlet::Tier::EagerNative);
    machine
        .define("boom", "( -- )", "", |_| {
            std::panic::resume_unwind(Box::new(7u8))
        })
        .unwrap();
    let panic = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        machine.eval(": t boom ; t")
    }))
    .unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&7u8));
}

#[test]
fn a_word_is_found_once_and_called_until_it_is_forgotten() {
    let mut machine = Machine::new();
    machine.run("marker m : next-odd 2 + ; 1");
    let word = machine.find("NEXT-ODD").unwrap();
    (0..1000).for_each(|_| machine.call(word).unwrap());
    assert_eq!(machine.stack(), [2001]);
    machine.run("m marker m : other 0 ;");
    assert_eq!(
        (
            machine.call(word).unwrap_err().code(),
            machine.find("next-odd")
        ),
        (-9, None)
    );
}

#[test]
fn memory_input_and_output_belong_to_the_host() {
    let errors = Capture::new();
    let mut machine = Machine::with(
        Forth::builder()
            .input(&b"typed\n6 7 * .\n"[..])
            .errors(errors.clone())
            .arguments(["me", "first"]),
    );
    machine.run("create b 8 allot  b 8 accept drop  : b b ; b");
    let address = machine.pop().unwrap();
    machine.write(address, b"T").unwrap();
    assert_eq!(machine.read(address, 5).unwrap(), b"Typed");
    assert_eq!(machine.read(0, 1).unwrap_err().code(), -9);
    assert!(machine.interpret_input_line().unwrap() && !machine.interpret_input_line().unwrap());
    assert_eq!(machine.run("next-arg type"), "42 first");
    assert!(
        errors
            .take_string()
            .starts_with("warning: redefined `b` at ")
    );
}

#[test]
fn a_hundred_machines_run_side_by_side() {
    let machines: Vec<Machine> = (0..100).map(|_| Machine::new()).collect();
    let run = |(number, mut machine): (usize, Machine)| {
        std::thread::spawn(move || {
            machine.run(&format!(
                "variable v : t 300000 0 do {number} v +! loop ; t v ?"
            ))
        })
    };
    for (number, thread) in machines
        .into_iter()
        .enumerate()
        .map(run)
        .collect::<Vec<_>>()
        .into_iter()
        .enumerate()
    {
        assert_eq!(thread.join().unwrap(), format!("{} ", number * 300_000));
    }
}

#[test]
fn a_sandbox_denies_the_world_outside() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("file.fs");
    std::fs::write(&file, "5 .").unwrap();
    let mut machine = Machine::with(Forth::builder().sandbox(true));
    let denied = [
        "r/o open-file",
        "w/o create-file",
        "delete-file",
        "2dup rename-file",
        "file-status",
        "included",
        "required",
        "slurp-file",
        "0 1 slurp-window",
        "2dup save-view",
        "open-blocks",
        "getenv",
        "system",
        "fpath also-path",
        "1 block",
    ];
    for words in denied {
        assert_eq!(
            machine
                .fail(&format!("s\" {}\" {words}", file.display()))
                .code(),
            -21,
            "{words}"
        );
    }
    machine.include(&file).unwrap();
    assert_eq!(machine.run("require crc32.fs \"\" crc32 ."), "5 0 ");
}

/// Were a handler to call the next one instead of jumping to it, this would overflow so small a stack.
#[test]
fn long_straight_code_needs_no_call_stack() {
    let phrases = "1 2 + 3 * dup 2dup over rot - and or 1+ >r r@ r> < pad ! pad @ pad c@ 0= 2drop 1e fdup f* f>s ?dup if drop then 7 3 mod ['] drop execute 1 2 1 roll 0 pick 2drop 2drop ";
    let source = format!(
        ": t {} ; : u 30 0 do t loop ; u depth .",
        phrases.repeat(2000)
    );
    for tier in [octlet::Tier::Unoptimised, octlet::Tier::Threaded] {
        let (mut machine, source) = (
            Machine::with(
                Forth::builder()
                    .tier(tier)
                    .host_stack(16 << 10)
                    .return_stack(1 << 12),
            ),
            source.clone(),
        );
        let thread = std::thread::Builder::new()
            .stack_size(128 << 10)
            .spawn(move || machine.run(&source))
            .unwrap();
        assert_eq!(thread.join().unwrap(), "0 ");
    }
}

#[test]
fn a_closure_calls_tokens_and_cannot_swallow_bye() {
    let mut forth = Forth::new().unwrap();
    let guard = |context: &mut octlet::Context| {
        let token = context.pop()?;
        let code = context
            .execute(token)
            .map_or_else(|error| error.code(), |()| 0);
        context.push(code)
    };
    forth.define("guard", "( xt -- n )", "", guard).unwrap();
    forth
        .eval("5 :noname 1 0 / ; guard  ' dup ' guard guard")
        .unwrap();
    assert_eq!((forth.stack()[1], forth.stack()[3]), (-10, -21));
    let error = forth.eval("' bye guard").unwrap_err();
    assert_eq!(error.kind(), octlet::ErrorKind::Bye(0));
}
