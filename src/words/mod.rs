//! The words that are written in Rust, because they need the host or the machine's insides.

/// Declares a file's words. An entry is its help, its name, the cells that it takes and gives, optionally more
/// notation for its stack comment, its flags, and a body that defines the new names. The first identifier
/// names the system in all bodies. Words of the set "Internal" are only for the bundled source.
///
/// `|m|` before a body gives it the machine in place of the system, and so makes it a direct word: see
/// `engine::direct`.
macro_rules! words {
    ($system:ident; $($set:literal { $(
        $(#[doc = $help:literal])+
        $name:literal ($($take:ident)* -- $($give:ident)*) $($notation:literal)? $($flag:ident)*
        $(|$machine:ident|)? { $($body:tt)* }
    )* })*) => {
        pub static WORDS: &[crate::text::RustWord] = &[$($(crate::text::RustWord {
            name: $name,
            word_set: $set,
            picture: [stringify!($($take)*), stringify!($($give)*)],
            notation: concat!($($notation)?),
            help: concat!($($help),+),
            immediate: (0 $(| words!(@flag $flag))*) & words!(@flag immediate) != 0,
            compile_only: (0 $(| words!(@flag $flag))*) & words!(@flag compile_only) != 0,
            #[allow(unreachable_code)]
            body: words!(@body $system $($machine)? [$($take)*] [$($give)*] $($body)*),
        },)*)*];
    };
    (@body $system:ident [$($take:ident)*] [$($give:ident)*] $($body:tt)*) => {
        crate::text::RustBody::General(|$system| {
            let [$($take),*] = $system.pop_cells()?;
            $($body)*
            $($system.push($give)?;)*
            Ok(())
        })
    };
    (@body $system:ident $machine:ident [$($take:ident)*] [$($give:ident)*] $($body:tt)*) => {{
        use crate::engine::direct::{self, Applied, Direct};
        use crate::machine::{Cell, memory::Ram};
        unsafe extern "C" fn function(ram: Ram, a: Cell, b: Cell, c: Cell, d: Cell, e: Cell) -> Applied {
            // SAFETY: running code passes its own memory, and waits for the result.
            unsafe {
                direct::apply(ram, [a, b, c, d, e], |$machine, [$($take),*]| {
                    $($body)*
                    Ok([$($give),*])
                })
            }
        }
        crate::text::RustBody::Direct(Direct {
            function,
            takes: <[&str]>::len(&[$(stringify!($take)),*]) as u8,
            gives: <[&str]>::len(&[$(stringify!($give)),*]) as u8,
        })
    }};
    (@flag immediate) => { 1 };
    (@flag compile_only) => { 2 };
}

mod big;
mod bits;
mod c;
mod codecs;
mod compiling;
mod exceptions;
pub mod files;
mod floats;
mod gforth;
mod host;
#[cfg(feature = "ksy")]
mod ksy;
mod memory;
mod names;
mod parsing;
#[cfg(feature = "regex")]
mod regex;
mod sockets;
mod tasks;
mod terminal;
mod tools;
mod unpacking;

use crate::engine::primitives::Op;
use crate::machine::dictionary::{Kind, Wordlist};
use crate::machine::throw::{self, Outcome};
use crate::machine::{
    Cell, Variable,
    files::{STDERR, STDIN, STDOUT},
};
use crate::text::{HostWord, RustBody, System};

/// Puts the primitives, the words in Rust and the constants that the bundled source needs in the dictionary.
pub fn install(system: &mut System) -> Outcome {
    let wordlist_of = |word_set: &str| {
        if word_set == "Internal" {
            Wordlist::INTERNALS
        } else {
            Wordlist::FORTH
        }
    };
    for &op in Op::ALL {
        system.dictionary.current = wordlist_of(op.info().word_set);
        system.define(op.info().name.as_bytes(), Kind::Primitive(op as u16))?;
    }
    let tables = [
        compiling::WORDS,
        parsing::WORDS,
        names::WORDS,
        memory::WORDS,
        exceptions::WORDS,
        terminal::WORDS,
        files::WORDS,
        floats::WORDS,
        host::WORDS,
        c::WORDS,
        sockets::WORDS,
        tasks::WORDS,
        bits::WORDS,
        big::WORDS,
        codecs::WORDS,
        unpacking::WORDS,
        gforth::WORDS,
        #[cfg(feature = "ksy")]
        ksy::WORDS,
        #[cfg(feature = "regex")]
        regex::WORDS,
        tools::WORDS,
    ];
    for declared in tables.into_iter().flatten() {
        system.dictionary.current = wordlist_of(declared.word_set);
        let word = system.define_host(declared.name.as_bytes(), HostWord::BuiltIn(declared))?;
        if let RustBody::Direct(direct) = &declared.body {
            system.engine.define_direct(word, direct);
        }
        let header = system.dictionary.word_mut(word)?;
        (header.immediate, header.compile_only) = (declared.immediate, declared.compile_only);
    }
    let constants: [(&str, Cell); _] = [
        ("(forth)", Wordlist::FORTH.id()),
        ("(root)", Wordlist::ROOT.id()),
        ("(internals)", Wordlist::INTERNALS.id()),
        ("(units)", Wordlist::UNITS.id()),
        ("(stdin)", STDIN),
        ("(stdout)", STDOUT),
        ("(stderr)", STDERR),
        ("(r/o)", files::READ_ONLY),
        ("(r/w)", files::READ_WRITE),
        ("(w/o)", files::WRITE_ONLY),
        ("(denied-shift)", files::DENIED_SHIFT.into()),
        ("(gforth?)", crate::machine::flag(system.loader.is_gforth)),
        ("(empty-mark)", crate::machine::registers::EMPTY_MARK),
        (
            "(locals-cells)",
            system.memory.registers().locals.capacity() as Cell,
        ),
        ("(data-space)", crate::machine::DATA_SPACE),
        ("(data-space-end)", system.limits.data_space_end()),
        (
            "(stack-cells)",
            system.memory.registers().data.capacity() as Cell,
        ),
        (
            "(return-cells)",
            system.memory.registers().returns.capacity() as Cell,
        ),
        (
            "(float-cells)",
            system.memory.registers().float.capacity() as Cell,
        ),
        ("(memory)", system.memory.size()),
        ("(most-locals)", crate::text::compiler::MOST_LOCALS as Cell),
        (
            "(longest-order)",
            crate::machine::dictionary::LONGEST_ORDER as Cell,
        ),
    ];
    system.dictionary.current = Wordlist::INTERNALS;
    for (name, value) in constants
        .into_iter()
        .chain(compiling::constants())
        .chain(crate::text::literal::Literal::KINDS.into_iter().zip(1..))
        .chain(Variable::NAMED.map(|(name, variable)| (name, variable.address())))
    {
        system.define(name.as_bytes(), Kind::Constant(value))?;
    }
    for &(name, code) in throw::NAMED {
        system.define(
            format!("#{}", name.to_ascii_lowercase().replace('_', "-")).as_bytes(),
            Kind::Constant(code),
        )?;
    }
    system.dictionary.order = vec![Wordlist::ROOT, Wordlist::FORTH, Wordlist::INTERNALS];
    Ok(())
}
