//! Describing a machine before it is made.

use std::any::TypeId;
use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::Forth;
use crate::engine::border::{Service, pausing};
use crate::engine::{Engine, Tier};
use crate::host::c::calls::{Counts, Signature};
use crate::host::channel::Device;
use crate::host::foreign::{Foreign, Stream};
use crate::machine::dictionary::{Author, Wordlist};
use crate::machine::files::{STDERR, STDIN, STDOUT, Streams};
use crate::machine::limits::Limits;
use crate::machine::throw::{Outcome, UNDEFINED_WORD};
use crate::machine::{Machine, Variable};
use crate::text::System;
use crate::text::calling_c;
use crate::text::report::Error;
use crate::{bundled, words};

/// The limits and surroundings of a machine. Sizes are in bytes; memory is only committed as it is used.
#[derive(Default)]
#[must_use]
pub struct Builder {
    limits: Limits,
    pub(crate) streams: Streams,
    tier: Tier,
    arguments: Vec<Vec<u8>>,
    search_path: Vec<PathBuf>,
    windows_1252: bool,
    perf_map: bool,
    rehearsal: Option<&'static str>,
    gforth: bool,
}

macro_rules! setters {
    ($($(#[$doc:meta])+ $name:ident($value:ident: $type:ty) => $($field:ident).+ = $new:expr;)*) => {$(
        $(#[$doc])+
        pub fn $name(mut self, $value: $type) -> Self {
            self.$($field).+ = $new;
            self
        }
    )*};
}

impl Builder {
    setters! {
        /// All of flat memory: data space and heap. The default is 4 GiB, or less if the system refuses that.
        memory(bytes: u64) => limits.memory = bytes;
        /// The part of memory that `allot` uses. The default is a quarter, up to 1 GiB.
        data_space(bytes: u64) => limits.data_space = Some(bytes);
        /// The data stack. The default is 16 MiB.
        data_stack(bytes: u64) => limits.data_stack = bytes;
        /// The return stack. The default is 16 MiB.
        return_stack(bytes: u64) => limits.return_stack = bytes;
        /// The float stack. The default is 8 MiB.
        float_stack(bytes: u64) => limits.float_stack = bytes;
        /// The locals stack. The default is 16 MiB.
        locals_stack(bytes: u64) => limits.locals_stack = bytes;
        /// How deep `evaluate` and `include` may nest: a level for each 256 bytes. The default is 1 MiB.
        /// Words run on a stack of the machine's own, so the calling thread needs only some 200 KiB.
        host_stack(bytes: usize) => limits.host_stack = bytes;
        /// The size of the largest big integer, in bits. The default is 2^26.
        big_bits(bits: u64) => limits.big_bits = bits;
        /// Whether to deny files, blocks, the environment, the network, tasks, C and other programs, with error -21.
        sandbox(enabled: bool) => limits.sandbox = enabled;
        /// Whether programs may call C, and so crash the process. Only one machine at a time can have this.
        allow_c(enabled: bool) => limits.allow_c = enabled;
        /// How words run. The default compiles hot words to machine code, on a thread of the machine's own.
        tier(tier: Tier) => tier = tier;
        /// What `arg` and `next-arg` give, starting with the command's name.
        arguments(arguments: impl IntoIterator<Item = impl Into<Vec<u8>>>) => arguments = arguments.into_iter().map(Into::into).collect();
        /// The folders where `include` looks after the working directory.
        search_path(folders: impl IntoIterator<Item = impl Into<PathBuf>>) => search_path = folders.into_iter().map(Into::into).collect();
        /// Whether to read source files that are not UTF-8 as Windows-1252. By default their bytes stay as they are.
        windows_1252(enabled: bool) => windows_1252 = enabled;
        /// Whether to pass for Gforth: answer its query, have its words that cannot work, and search its library.
        gforth(enabled: bool) => gforth = enabled;
        /// Whether to name compiled words for Linux's `perf`, in `/tmp/perf-PID.map`.
        perf_map(enabled: bool) => perf_map = enabled;
        /// Also compiles for another processor, to test its back end. This is no part of the stable API.
        #[doc(hidden)]
        rehearse_for(target: &'static str) => rehearsal = Some(target);
    }

    fn with_stream<T: 'static>(mut self, id: i64, end: T, wrap: fn(T) -> Stream) -> Self {
        let never_block = [
            TypeId::of::<Capture>(),
            TypeId::of::<io::Sink>(),
            TypeId::of::<io::Empty>(),
            TypeId::of::<&[u8]>(),
        ];
        self.streams.set(
            id,
            Device::Foreign(Foreign::new(
                wrap(end),
                !never_block.contains(&TypeId::of::<T>()),
            )),
        );
        self
    }

    /// Where `key`, `accept` and `stdin` read. By default there is no input.
    pub fn input(self, reader: impl Read + Send + 'static) -> Self {
        self.with_stream(STDIN, reader, |reader| Stream::Reader(Box::new(reader)))
    }

    /// Where `type` and `stdout` write. By default output is discarded.
    pub fn output(self, writer: impl Write + Send + 'static) -> Self {
        self.with_stream(STDOUT, writer, |writer| Stream::Writer(Box::new(writer)))
    }

    /// Where warnings and `stderr` go. By default they are discarded.
    pub fn errors(self, writer: impl Write + Send + 'static) -> Self {
        self.with_stream(STDERR, writer, |writer| Stream::Writer(Box::new(writer)))
    }

    /// Makes the machine, and compiles the bundled source into it.
    /// This fails only if the system refuses the memory, or a limit is too small for Octlet itself.
    pub fn build(self) -> Result<Forth, Error> {
        let machine = Machine::new(self.limits, self.streams)?;
        let engine = Engine::new(&machine, self.tier)?;
        let mut system = System::new(machine, engine);
        system.loader.is_gforth = self.gforth;
        system.reads_si_prefixes = self.gforth;
        words::install(&mut system)
            .and_then(|()| install_services(&mut system))
            .and_then(|()| system.include_bundled(bundled::BOOT))
            .map_err(|throw| system.report(throw))?;
        system.dictionary.seal();
        system.engine.set_tier(&mut system.machine, self.tier);
        system.set(Variable::Argc, self.arguments.len() as i64);
        system.arguments = self.arguments;
        (system.loader.search_path, system.loader.windows_1252) =
            (self.search_path, self.windows_1252);
        system.native.configure(self.perf_map, self.rehearsal);
        Ok(Forth(Box::new(system)))
    }
}

/// Collects a machine's output. Clones share one buffer: give one to the [`Builder`] and keep another.
#[derive(Clone, Debug, Default)]
pub struct Capture(Arc<Mutex<Vec<u8>>>);

impl Capture {
    /// An empty buffer.
    pub fn new() -> Self {
        Capture::default()
    }

    /// Removes and gives what has been written.
    pub fn take(&self) -> Vec<u8> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// As [`take`](Self::take), as text. Bytes that are not UTF-8 become U+FFFD.
    pub fn take_string(&self) -> String {
        String::from_utf8_lossy(&self.take()).into_owned()
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Gives native code a short way to the few words in Rust whose cost is mostly that of calling them.
fn install_services(system: &mut System) -> Outcome {
    let services: [(&str, Service); _] = [
        ("(pause)", pausing::service::<System>()),
        ("(call-c)", calling_c::service::<Signature>),
        ("(call-wrapper)", calling_c::service::<Counts>),
    ];
    for (index, (name, service)) in services.into_iter().enumerate() {
        let word = system
            .dictionary
            .find_for(name.as_bytes(), Wordlist::INTERNALS, Author::System);
        system.services[index] = Some((word.ok_or(UNDEFINED_WORD)?, service as usize));
    }
    Ok(())
}
