//! Properties of the bit words, the fixed-width words and the views.

use std::cell::RefCell;

use num_traits::{One, Zero};
use octlet::{BigInt, Forth};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{Machine, seeded};

/// Hoon's definitions, word for word, with no regard for speed.
mod naive {
    use super::*;

    pub fn bex(n: u64) -> BigInt {
        BigInt::from(2).pow(n as u32)
    }
    pub fn end(bloq: u64, step: u64, u: &BigInt) -> BigInt {
        u % bex(step << bloq)
    }
    pub fn lsh(bloq: u64, step: u64, u: &BigInt) -> BigInt {
        u * bex(step << bloq)
    }
    pub fn rsh(bloq: u64, step: u64, u: &BigInt) -> BigInt {
        u / bex(step << bloq)
    }
    pub fn rip(bloq: u64, step: u64, u: &BigInt) -> Vec<BigInt> {
        if u.is_zero() {
            vec![]
        } else {
            [
                vec![end(bloq, step, u)],
                rip(bloq, step, &rsh(bloq, step, u)),
            ]
            .concat()
        }
    }
    pub fn met(bloq: u64, u: &BigInt) -> u64 {
        rip(bloq, 1, u).len() as u64
    }
    pub fn can(bloq: u64, pairs: &[(u64, &BigInt)]) -> BigInt {
        pairs.iter().rev().fold(BigInt::ZERO, |rest, &(step, u)| {
            end(bloq, step, u) + lsh(bloq, step, &rest)
        })
    }
    pub fn rep(bloq: u64, step: u64, list: &[BigInt]) -> BigInt {
        can(bloq, &list.iter().map(|u| (step, u)).collect::<Vec<_>>())
    }
    pub fn cat(bloq: u64, low: &BigInt, high: &BigInt) -> BigInt {
        lsh(bloq, met(bloq, low), high) + low
    }
    pub fn swp(bloq: u64, u: &BigInt) -> BigInt {
        rep(
            bloq,
            1,
            &rip(bloq, 1, u).into_iter().rev().collect::<Vec<_>>(),
        )
    }
    pub fn net(bloq: u64, u: &BigInt) -> BigInt {
        let (u, half) = (end(bloq, 1, u), bloq.saturating_sub(1));
        if bloq <= 3 {
            u
        } else {
            lsh(half, 1, &net(half, &u)) | net(half, &rsh(half, 1, &u))
        }
    }
}

/// A word, its arguments in order, and what it gives by definition; `None` for -24.
type Case = (&'static str, Vec<Argument>, Option<Vec<Argument>>);

#[derive(Clone, Debug, PartialEq)]
enum Argument {
    Size(u64),
    Bite(u64, u64),
    Atom(BigInt),
}

fn cases(bloq: u64, other_bloq: u64, m: u64, n: u64, a: &BigInt, b: &BigInt) -> Vec<Case> {
    use Argument::*;
    use naive::*;
    let (size, bite, x, y) = (Size(bloq), Bite(bloq, m), Atom(a.clone()), Atom(b.clone()));
    let (sit, out) = (|u: &BigInt| end(bloq, 1, u), bex(1 << bloq));
    let rotate = |left: bool| {
        let blocks = 1 << bloq.checked_sub(other_bloq)?;
        let up = if left {
            m % blocks
        } else {
            blocks - m % blocks
        };
        Some(vec![Atom(sit(
            &(lsh(other_bloq, up, &sit(a)) | rsh(other_bloq, blocks - up, &sit(a)))
        ))])
    };
    let listed = |list: Vec<BigInt>| {
        [
            list.iter().cloned().map(Atom).collect(),
            vec![Size(list.len() as u64)],
        ]
        .concat()
    };
    let atom = |name, arguments: &[&Argument], result: BigInt| {
        (
            name,
            arguments.iter().copied().cloned().collect(),
            Some(vec![Atom(result)]),
        )
    };
    let kept = end(bloq, m, a);
    vec![
        atom("bex", &[&Size(m * n)], bex(m * n)),
        ("xeb", vec![x.clone()], Some(vec![Size(met(0, a))])),
        (
            "met",
            vec![size.clone(), x.clone()],
            Some(vec![Size(met(bloq, a))]),
        ),
        (
            "rip",
            vec![bite.clone(), x.clone()],
            (m > 0).then(|| listed(rip(bloq, m, a))),
        ),
        (
            "rol:fe",
            vec![size.clone(), Size(other_bloq), Size(m), x.clone()],
            rotate(true),
        ),
        (
            "ror:fe",
            vec![size.clone(), Size(other_bloq), Size(m), x.clone()],
            rotate(false),
        ),
        atom("swp", &[&size, &x], swp(bloq, a)),
        atom("end", &[&bite, &x], end(bloq, m, a)),
        atom("lsh", &[&bite, &x], lsh(bloq, m, a)),
        atom("rsh", &[&bite, &x], rsh(bloq, m, a)),
        atom("cat", &[&size, &x, &y], cat(bloq, a, b)),
        atom(
            "cut",
            &[&size, &Size(m), &Size(n), &x],
            end(bloq, n, &rsh(bloq, m, a)),
        ),
        atom(
            "sew",
            &[&size, &Size(m), &Size(n), &y, &x],
            can(bloq, &[(m, a), (n, b)]) + lsh(bloq, m + n, &rsh(bloq, m + n, a)),
        ),
        atom(
            "fil",
            &[&size, &Size(m), &x],
            rep(bloq, 1, &vec![a.clone(); m as usize]),
        ),
        atom(
            "rev",
            &[&size, &Size(m), &x],
            lsh(bloq, m - met(bloq, &kept), &swp(bloq, &kept)),
        ),
        atom(
            "rep",
            &[&bite, &x, &y, &x, &Size(3)],
            rep(bloq, m, &[a.clone(), b.clone(), a.clone()]),
        ),
        atom(
            "rap",
            &[&size, &x, &y, &x, &Size(3)],
            cat(bloq, a, &cat(bloq, b, a)),
        ),
        atom(
            "can",
            &[&size, &Size(m), &x, &Size(n), &y, &Size(2)],
            can(bloq, &[(m, a), (n, b)]),
        ),
        atom("sum:fe", &[&size, &x, &y], sit(&(a + b))),
        atom("dif:fe", &[&size, &x, &y], sit(&(&out + sit(a) - sit(b)))),
        atom("sit:fe", &[&size, &x], sit(a)),
        atom("inv:fe", &[&size, &x], &out - BigInt::one() - sit(a)),
        atom("net:fe", &[&size, &x], net(bloq, a)),
        atom("out:fe", &[&size], out.clone()),
    ]
}

/// Runs a cell word or its twin, and checks that it gives `expected` and nothing more.
fn check(machine: &mut Machine, (name, arguments, expected): &Case, is_twin: bool) {
    let text = |argument: &Argument| match argument {
        Argument::Size(n) => n.to_string(),
        Argument::Bite(bloq, step) => format!("{bloq} {step} bite"),
        Argument::Atom(u) => format!("{u}{}", if is_twin { "n" } else { "" }),
    };
    let call = format!(
        "{} {}{name}",
        arguments.iter().map(text).collect::<Vec<_>>().join(" "),
        if is_twin { "big-" } else { "" }
    );
    let result = machine.eval(&call).map_err(|error| error.code());
    let Some(expected) = expected else {
        return assert_eq!(result, Err(-24), "{call}");
    };
    if !is_twin
        && expected
            .iter()
            .any(|result| matches!(result, Argument::Atom(u) if u.bits() > 64))
    {
        return assert_eq!(result, Err(-11), "{call}");
    }
    assert_eq!(result, Ok(()), "{call}");
    for expected in expected.iter().rev() {
        let found = match expected {
            Argument::Atom(_) if is_twin => Argument::Atom(machine.pop().unwrap()),
            Argument::Atom(_) => Argument::Atom(machine.pop::<u64>().unwrap().into()),
            _ => Argument::Size(machine.pop().unwrap()),
        };
        assert_eq!(&found, expected, "{call}");
    }
    assert_eq!(machine.run("depth big-depth or ."), "0 ", "{call}");
}

/// Atoms of up to `limbs` limbs, of every length and with runs of zeros.
fn atoms(limbs: usize) -> impl Strategy<Value = BigInt> {
    let limb = prop_oneof![
        Just(0),
        Just(u64::MAX),
        (any::<u64>(), 0..64u32, 0..64u32)
            .prop_map(|(u, down, up): (u64, u32, u32)| u << up >> down)
    ];
    vec(limb, 1..=limbs).prop_map(|limbs| {
        limbs
            .into_iter()
            .fold(BigInt::ZERO, |u, limb| u << 64 | BigInt::from(limb))
    })
}

fn check_all_words(limbs: usize, is_twin: bool) {
    let machine = RefCell::new(Machine::new());
    let counts = || prop_oneof![0..4u64, 0..70u64];
    let inputs = (
        0..9u64,
        0..9u64,
        counts(),
        counts(),
        atoms(limbs),
        atoms(limbs),
    );
    let property = |(bloq, other_bloq, m, n, a, b)| {
        cases(bloq, other_bloq, m, n, &a, &b)
            .iter()
            .for_each(|case| check(&mut machine.borrow_mut(), case, is_twin));
        Ok(())
    };
    seeded(400).run(&inputs, property).unwrap();
}

#[test]
fn each_twin_equals_its_naive_definition() {
    check_all_words(1, true);
    check_all_words(5, true);
}

/// The cases are those that `each_twin_equals_its_naive_definition` holds the twins to.
#[test]
fn each_cell_word_equals_its_twin_or_throws() {
    check_all_words(1, false);
}

#[test]
fn cell_words_and_twins_agree_on_enormous_sizes() {
    let mut machine = Machine::new();
    let sizes = [
        "0",
        "1",
        "6",
        "7",
        "62",
        "63",
        "64",
        "100",
        "4611686018427387904",
        "9223372036854775807",
        "-1",
    ];
    for (a, b, u) in sizes
        .into_iter()
        .flat_map(|a| sizes.map(|b| (a, b)))
        .flat_map(|(a, b)| ["0", "5"].map(|u| (a, b, u)))
    {
        for pattern in [
            "A U #swp",
            "A B bite U #end",
            "A B bite U #rsh",
            "A B 1 U #cut",
            "A 1 B U #cut",
            "A B U #rev",
            "A B U #fil",
            "A B 1 U #rol:fe",
            "A 0 B U #ror:fe",
            "A B 1 U U #sew",
            "A U #net:fe",
        ] {
            let source = pattern.replace('A', a).replace('B', b);
            let cell = machine.outcome(&(source.replace('U', u).replace('#', "") + " u."));
            let twin = machine.outcome(
                &(source.replace('U', &format!("{u}n")).replace('#', "big-") + " big>u u."),
            );
            assert_eq!(cell, twin, "{source} with {u}");
        }
    }
}

#[test]
fn rep_undoes_rip() {
    let machine = RefCell::new(Machine::new());
    let property = |(bloq, step, cell, atom): (u64, u64, u64, BigInt)| {
        let bite = format!("{bloq} {step} bite");
        let source = format!(
            "{bite} dup {cell} rip rep u. {bite} {cell} ' noop run u. {bite} dup {atom}n big-rip big-rep big. {bite} {atom}n ' noop big-run big."
        );
        prop_assert_eq!(
            machine.borrow_mut().run(&source),
            format!("{cell} {cell} {atom} {atom} ")
        );
        Ok(())
    };
    seeded(500)
        .run(&(0..8u64, 1..20u64, any::<u64>(), atoms(6)), property)
        .unwrap();
}

#[test]
fn fixed_width_words_equal_rusts_wrapping_arithmetic() {
    let machine = RefCell::new(Machine::new());
    let property = |(a, b, shift): (i64, i64, u32)| {
        let (machine, a) = (&mut *machine.borrow_mut(), a >> shift);
        macro_rules! check {
            ($($name:literal: $type:ty),*) => {$(
                let (x, y) = (a as $type, b as $type);
                let source = format!(": t 2dup add/T . 2dup sub/T . mul/T . ; {a} {b} t s\" {a}\" int?/T .").replace('T', $name);
                let [sum, difference, product] = [x.wrapping_add(y), x.wrapping_sub(y), x.wrapping_mul(y)].map(|n| n as i64);
                prop_assert_eq!(machine.run(&source), format!("{sum} {difference} {product} {} ", -i64::from(<$type>::try_from(i128::from(a)).is_ok())));
            )*};
        }
        check!("s8": i8, "s16": i16, "s32": i32, "s64": i64, "s": i64, "u8": u8, "u16": u16, "u32": u32, "u64": u64, "u": u64);
        Ok(())
    };
    seeded(200)
        .run(&(any::<i64>(), any::<i64>(), 0..64u32), property)
        .unwrap();
}

/// A view at the very start or end of memory has no valid byte on that side, so reading one would throw.
/// Elsewhere, reading one would make the result depend on it.
#[test]
fn no_view_word_reads_outside_its_view() {
    const MEMORY: i64 = 1 << 26;
    let mut words: Vec<String> = [
        "view .view",
        "N view+ .view",
        "N view-limit .view",
        "N 2 view-slice .view",
        "gets .view",
        "N gets-n .view",
        "get8 .",
        "getu8 .",
    ]
    .map(String::from)
    .into();
    words.extend(
        [
            "view-find .s",
            "N view-find-from .s",
            "view-compare .",
            "view= .",
            "view< .",
        ]
        .map(|word| format!("\"\\x01\\x01\" {word}")),
    );
    for (kind, widths, print) in [
        ("get", &[16, 32, 64][..], "."),
        ("getu", &[16, 32, 64], "."),
        ("getf", &[32, 64], "fs."),
    ] {
        words.extend(widths.iter().flat_map(|width| {
            ["", "/le", "/be"].map(|order| format!("{kind}{width}{order} {print}"))
        }));
    }
    let machine = RefCell::new(Machine::with(Forth::builder().memory(MEMORY as u64)));
    let property = |(bytes, n): (Vec<u8>, i64)| {
        let (machine, length) = (&mut *machine.borrow_mut(), bytes.len() as i64);
        for word in &words {
            let outcomes = [
                (MEMORY - 1000, 0),
                (MEMORY - 1000, 1),
                (MEMORY - length, 255),
            ]
            .map(|(address, filler)| {
                machine.write(MEMORY - 2000, &[filler; 2000]).unwrap();
                machine.write(address, &bytes).unwrap();
                machine.outcome(&format!(
                    "clearstack {address} {length} {}",
                    word.replace('N', &n.to_string())
                ))
            });
            prop_assert!(
                outcomes[0] == outcomes[1] && outcomes[1] == outcomes[2],
                "{word}: {outcomes:?}"
            );
            let needs = word
                .split(|c: char| !c.is_ascii_digit())
                .find_map(|bits| bits.parse::<i64>().ok())
                .filter(|_| word.starts_with("get") && !word.starts_with("gets"));
            prop_assert!(
                needs.is_none_or(|bits| (outcomes[0] == "throws -9") == (bits / 8 > length)),
                "{word}: {outcomes:?}"
            );
        }
        Ok(())
    };
    seeded(100)
        .run(&(vec(0..3u8, 0..12), -2..14i64), property)
        .unwrap();
}
