//! The tiers must be alike in all but speed.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use octlet::{Builder, ErrorKind, Forth, Interrupter, Tier};

use crate::generator::{PRELUDE, program};
use crate::support::{Machine, TIERS};

const STACK_BYTES: u64 = 1 << 13;

fn prepared(builder: Builder) -> Machine {
    prepared_with(builder, STACK_BYTES)
}

fn prepared_with(builder: Builder, return_bytes: u64) -> Machine {
    let mut machine = Machine::with(
        builder
            .data_stack(STACK_BYTES)
            .return_stack(return_bytes)
            .memory(1 << 28),
    );
    machine.run(PRELUDE);
    machine
}

/// The output, with the stacks and throw codes in it, and the memory, after running the program `rounds` times.
fn observe(
    machine: &mut Machine,
    definitions: &str,
    runs: &[String],
    rounds: usize,
) -> (String, Vec<u8>) {
    machine.run(&format!("reset {definitions}"));
    let source = match rounds {
        1 => runs.join("\n").replace("[']", "'"),
        _ => format!(": rounds {rounds} 0 do {} loop ; rounds", runs.join(" ")),
    };
    // Mischief with the return stack can remove the frame of the `catch` around it.
    let uncaught = machine.eval(&source).err().map(|error| error.code());
    let output = format!("{}{uncaught:?}", machine.output.take_string());
    machine.run("forget fuel area 320");
    (output, machine.pop().unwrap())
}

/// A tier may choose the value of a return address, and needs none for an inlined call. A program that shows either
/// gives other results in one and the same tier, when its code lies elsewhere or its return stack is longer.
fn shows_the_return_stack(definitions: &str, runs: &[String], rounds: usize) -> bool {
    let after_padding = |slots: usize| {
        let mut machine = prepared_with(
            Forth::builder().tier(Tier::Unoptimised),
            STACK_BYTES + 8 * slots as u64,
        );
        machine.run(&format!(
            ": padding {} ; padding",
            "0 drop ".repeat(slots / 2)
        ));
        observe(&mut machine, definitions, runs, rounds)
    };
    let first = after_padding(0);
    [4, 8, 28, 1236]
        .into_iter()
        .any(|slots| after_padding(slots) != first)
}

/// Halts a machine that takes far too long, as one does whose tricks have made a return address the limit of a loop.
struct Watchdog {
    watched: Sender<Option<Interrupter>>,
    verdicts: Receiver<bool>,
}

impl Watchdog {
    fn new() -> Self {
        let ((watched, orders), (reports, verdicts)) =
            (channel::<Option<Interrupter>>(), channel());
        std::thread::spawn(move || {
            while let Ok(Some(interrupter)) = orders.recv() {
                let mut has_halted = false;
                while matches!(
                    orders.recv_timeout(Duration::from_secs(5)),
                    Err(RecvTimeoutError::Timeout)
                ) {
                    interrupter.halt();
                    has_halted = true;
                }
                let _ = reports.send(has_halted);
            }
        });
        Watchdog { watched, verdicts }
    }

    /// Gives nothing if it has had to halt the machine.
    fn watch<T>(&self, machine: &mut Machine, work: impl FnOnce(&mut Machine) -> T) -> Option<T> {
        self.watched.send(Some(machine.interrupter())).unwrap();
        let result = work(machine);
        self.watched.send(None).unwrap();
        (!self.verdicts.recv().unwrap()).then_some(result)
    }
}

fn compare(seeds: std::ops::Range<u64>, tiers: &[Tier], rounds: usize) {
    let new_machines = || {
        tiers
            .iter()
            .map(|&tier| prepared(Forth::builder().tier(tier)))
            .collect()
    };
    let mut machines: Vec<Machine> = new_machines();
    let (count, mut left_out) = (seeds.end - seeds.start, 0);
    let watchdog = Watchdog::new();
    for seed in seeds {
        let (definitions, runs) = program(seed);
        let run = |machine: &mut Machine| observe(machine, &definitions, &runs, rounds);
        let Some(reference) = watchdog.watch(&mut machines[0], run) else {
            println!("seed {seed} does not end in time:\n{definitions}");
            left_out += 1;
            machines = new_machines();
            continue;
        };
        let others = machines[1..].iter_mut().map(run);
        let results: Vec<_> = [reference].into_iter().chain(others).collect();
        if results.iter().any(|result| *result != results[0])
            && shows_the_return_stack(&definitions, &runs, rounds)
        {
            left_out += 1;
            // Their heaps may now differ too.
            machines = new_machines();
            continue;
        }
        for (tier, (output, memory)) in tiers.iter().zip(&results) {
            let context = || format!("seed {seed}, {tier:?}:\n{definitions}\n{}", runs.join("\n"));
            let difference = output
                .lines()
                .zip(results[0].0.lines())
                .find(|(found, expected)| found != expected);
            assert_eq!(difference, None, "{}", context());
            assert!(
                output.len() == results[0].0.len() && *memory == results[0].1,
                "{}",
                context()
            );
        }
    }
    println!(
        "{left_out} of {count} programs show the return stack or do not end, and were left out"
    );
    assert!(left_out <= 1 + count / 1000);
    for machine in machines {
        assert!(
            !machine.jit_stats().contains("Cranelift failed"),
            "{}",
            machine.jit_stats()
        );
    }
}

/// `OCTLET_SEEDS=0..1000000` makes this the long run.
#[test]
fn generated_programs_do_the_same_in_every_tier() {
    let seeds = std::env::var("OCTLET_SEEDS").unwrap_or("0..1500".into());
    let (first, end) = seeds.split_once("..").expect("OCTLET_SEEDS is FIRST..END");
    compare(
        first.parse().unwrap()..end.parse().unwrap(),
        &[
            Tier::Unoptimised,
            Tier::Threaded,
            Tier::EagerQuick,
            Tier::EagerNative,
        ],
        1,
    );
}

#[test]
fn generated_programs_do_the_same_while_they_get_hot() {
    let count = std::env::var("OCTLET_HOT_PROGRAMS").map_or(40, |count| count.parse().unwrap());
    compare(1 << 40..(1 << 40) + count, &TIERS, 150);
}

#[test]
#[cfg(feature = "jit")]
fn generated_programs_also_compile_for_aarch64() {
    let mut machine = prepared(
        Forth::builder()
            .tier(Tier::EagerNative)
            .rehearse_for("aarch64-unknown-linux-gnu"),
    );
    for (definitions, runs) in (0..300).map(program) {
        observe(&mut machine, &definitions, &runs, 1);
    }
    machine.run(": last 1 ; last");
    let stats = machine.jit_stats();
    assert!(
        stats.contains("\n  last ")
            && !stats.contains("Cranelift failed")
            && !stats.contains("relocation"),
        "{stats}"
    );
}

#[test]
fn an_interrupt_stops_every_kind_of_endless_loop() {
    let loops = [
        ": t begin again ; t",
        "variable v : t v begin dup @ drop again ; t",
        ": t 0 1 do 0 +loop ; t",
        ": t 0 0 do loop ; t",
        ": f dup if 1- dup recurse recurse else drop then ; : t 200 f ; t",
        "defer d ' d is d : t d ; t",
        "defer d defer e ' d is e ' e is d : t ['] d execute ; t",
        ": t 1000 0 do 1000 0 do 1000 0 do 1000 0 do loop loop loop loop ; t",
        ": here> r@ ; : t here> dup >r ; t",
        "0 >in !",
        "100000000 ms",
    ];
    for (tier, source) in TIERS
        .into_iter()
        .flat_map(|tier| loops.map(|source| (tier, source)))
    {
        let mut machine = Machine::in_tier(tier);
        let interrupter = machine.interrupter();
        let stopper = std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(30));
            interrupter.interrupt();
        });
        assert_eq!(machine.fail(source).code(), -28, "{tier:?}: {source}");
        stopper.join().unwrap();
        assert_eq!(machine.run("1 2 + ."), "3 ");
    }
}

#[test]
fn catch_cannot_swallow_a_halt() {
    for tier in TIERS {
        let mut machine = Machine::in_tier(tier);
        let interrupter = machine.interrupter();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(30));
            interrupter.halt();
        });
        assert_eq!(
            machine
                .fail(": spin begin again ; : t begin ['] spin catch drop again ; t")
                .kind(),
            ErrorKind::Halted
        );
    }
}

#[test]
fn recursion_goes_as_deep_as_the_return_stack_and_no_deeper() {
    for tier in TIERS {
        let mut machine = Machine::in_tier(tier);
        assert_eq!(
            machine.run(": sum dup if dup 1- recurse + then ; 1000000 sum ."),
            "500000500000 "
        );
        let error = machine.fail(": runaway recurse 1 ; runaway");
        assert_eq!((error.code(), &error.backtrace()[0][..]), (-5, "runaway"));
        assert_eq!(
            machine
                .fail("variable v : t v @ catch throw ; ' t v ! t")
                .code(),
            -5
        );
        assert_eq!(
            machine.fail(": e s\" e2\" evaluate ; : e2 e 1 ; e2").code(),
            -5
        );
    }
}

#[test]
fn backtraces_name_inlined_and_compiled_words() {
    let source = ": inner @ ; : middle inner 1+ ; defer hook ' middle is hook : outer 3000000 0 do i 2999999 < pad and hook drop loop ; outer";
    for tier in TIERS {
        assert_eq!(
            Machine::in_tier(tier).fail(source).backtrace(),
            ["inner", "middle", "hook", "outer"],
            "{tier:?}"
        );
    }
}

#[test]
fn a_marker_drops_the_code_that_it_outdates() {
    for tier in TIERS {
        let mut machine = Machine::in_tier(tier);
        machine.run("defer hook : total 0 200000 0 do hook + loop ;");
        for round in 0..30 {
            assert_eq!(
                machine.run(&format!("marker m : k {round} ; ' k is hook total . m")),
                format!("{} ", round * 200_000)
            );
        }
        assert_eq!(machine.fail("total").code(), -21);
        assert_eq!(
            machine
                .fail("marker m : k 1 ; ' k dup is hook total drop m is hook total")
                .code(),
            -9
        );
        assert_eq!(
            machine.run("marker m : late 5 ; : t 0 100000 0 do late + loop m late + ; t ."),
            "500005 "
        );
    }
}

#[test]
fn a_word_whose_effect_depends_on_its_data_works_on_a_shallow_stack() {
    let source = ": maybe dup 1000 mod 0= if true else drop false then ; : use if drop then 0 drop ; : t 3000000 0 do i maybe use loop depth . ; t";
    TIERS
        .into_iter()
        .for_each(|tier| assert_eq!(Machine::in_tier(tier).run(source), "0 "));
}

#[test]
#[cfg(all(
    feature = "jit",
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
fn compiled_code_is_never_writable_and_the_statistics_name_it() {
    let mut machine = Machine::in_tier(Tier::EagerNative);
    machine.run(&format!(
        ": long here {} drop ; : t long ; t",
        "1+ dup + ".repeat(3000)
    ));
    let stats = machine.jit_stats();
    assert!(
        stats.contains("\n  t ") && !stats.contains("\n  long "),
        "{stats}"
    );
    assert!(
        !std::fs::read_to_string("/proc/self/maps")
            .unwrap()
            .contains(" rwx")
    );
}

#[test]
fn an_underflow_leaves_the_same_cells_however_literals_are_merged() {
    let source = ": t drop 3 + 4 + 5 + ; 1 ' t catch . .  : u dup 3 + 4 + 5 + ; 1 u . .";
    TIERS
        .into_iter()
        .for_each(|tier| assert_eq!(Machine::in_tier(tier).run(source), "-4 3 13 1 ", "{tier:?}"));
}

#[test]
fn a_fault_in_an_inlined_target_of_execute_is_the_same_after_a_coroutine() {
    let source = ": co r> r> swap >r >r ;  : partner co ;  : taker partner co ;
        : fails depth 0 / ;  : t taker ['] fails execute 2 . ;  t";
    TIERS.into_iter().for_each(|tier| {
        assert_eq!(
            Machine::in_tier(tier).outcome(source),
            "throws -10",
            "{tier:?}"
        )
    });
}

#[test]
fn a_callee_can_return_to_the_mark_of_its_hot_caller() {
    let source = "variable m  : bail m @ rp! ;  : a bail 1 . ;  : b rp@ m ! a 2 . ;
        : t 0 1000000 0 do b 1+ loop ;  t .";
    for tier in TIERS {
        assert_eq!(Machine::in_tier(tier).run(source), "1000000 ", "{tier:?}");
    }
}

#[test]
#[cfg(feature = "jit")]
fn deep_recursion_and_tokens_of_every_kind_stay_native() {
    let mut machine = Machine::in_tier(Tier::EagerNative);
    let source = ": sum dup if dup 1- recurse + then ;  1000000 sum .
        : adder create , does> @ + ;  3 adder three  4 constant four  defer late  ' three is late
        create acts ' 1+ , ' three , ' late , ' negate ,  variable last  ' four last !
        : t 0 1000 0 do acts i 3 and cells + @ execute last @ execute + loop ;  t .";
    assert_eq!(machine.run(source), "500000500000 0 ");
    let stats = machine.jit_stats();
    let exits = stats
        .lines()
        .last()
        .and_then(|line| line.split(' ').next()?.parse::<u32>().ok());
    assert!(exits.is_some_and(|exits| exits < 600), "{stats}");
}

#[test]
fn a_halt_ends_a_handler_that_throws_to_itself() {
    for tier in TIERS {
        let mut machine = Machine::in_tier(tier);
        let interrupter = machine.interrupter();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(30));
            interrupter.halt();
        });
        let error = machine.fail(": t try 0 restore drop 1 throw endtry ; t");
        assert_eq!(error.kind(), ErrorKind::Halted, "{tier:?}");
    }
}

#[test]
fn a_hot_loop_still_does_what_it_has_never_done() {
    let cases = [
        // The range of an index reaches below memory, where the loop does not go.
        (
            ": t 0 swap 5000 swap do i 4095 > if i c@ 0< + then loop ; : u 3000 0 do 4100 t drop loop 0 t . ; u",
            "0 ",
        ),
        // It counts the other way, or wraps round.
        (
            ": t 0 -rot do 1+ dup 5 = if leave then loop ; : u 200000 0 do 3 0 t drop loop 0 3 t . ; u",
            "5 ",
        ),
        (
            ": t 0 9 2 do 1+ over +loop nip ; : u 200000 0 do 2 t drop loop -1 1 rshift t . ; u",
            "1 ",
        ),
        // A variable that it reads changes through another address.
        (
            "variable v : t 0 1000000 0 do v @ + i 1 and 2 pick ! loop nip ; pad t . v t .",
            "0 499999 ",
        ),
        (
            ": t 0 swap 0 do i 2999990 > if 100 + then loop ; 3000000 t .",
            "900 ",
        ),
        (
            "defer d : a 1+ ; : b 2 + ; : t 0 1000000 0 do d loop ; ' a is d t . ' b is d t .",
            "1000000 2000000 ",
        ),
        (
            ": t 0 1000000 0 do i over 1 and 2* 1- / drop 1+ loop ; t .",
            "1000000 ",
        ),
    ];
    for (tier, (source, expected)) in TIERS
        .into_iter()
        .flat_map(|tier| cases.map(|case| (tier, case)))
    {
        assert_eq!(
            Machine::in_tier(tier).run(source),
            expected,
            "{tier:?}: {source}"
        );
    }
}
