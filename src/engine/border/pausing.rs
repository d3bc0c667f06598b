//! The service of `(pause)`, which is all that some tasks ever ask of Rust.

use std::marker::PhantomData;

use super::{Data, Resume, Service, call_host, excursion};
use crate::engine::Host;
use crate::host::context::{self, Sequel};
use crate::machine::memory::Ram;
use crate::machine::tasks::Extent;
use crate::machine::{Cell, Machine};

/// For a task whose next turn has come the long way. It may have been killed, or have lost its native code.
struct Inspection<H>(PhantomData<H>);

impl<H: Host> Sequel for Inspection<H> {
    type Kept = Data;

    unsafe extern "C" fn resume(data: Data, machine: *mut ()) -> Data {
        // SAFETY: see `pause`. A switch passes the machine.
        unsafe {
            let machine = &mut *machine.cast::<Machine>();
            let (ram, (rp, epoch)) = (machine.ram(), machine.tasks.state_at_pause());
            data.put(rp, ram);
            excursion(ram, |host: &mut H| {
                let (machine, engine) = host.parts();
                machine.take_news()?;
                Ok((engine.epoch != epoch).then_some(Resume::RETURN))
            })
        }
    }
}

/// Tries a switch between two tasks that have little on their stacks, then one between any, and then the word itself.
///
/// # Safety
/// See `excursion`.
#[inline(always)]
unsafe fn pause<H: Host, const IS_SMALL: bool>(
    sp: *mut Cell,
    rp: *mut Cell,
    top: Cell,
    ram: Ram,
    word: Cell,
) -> Data {
    let extent = Extent {
        data_end: sp,
        return_top: rp,
    };
    // SAFETY: the caller's promise is the same.
    unsafe {
        let (machine, engine) = (*(*ram.registers()).host.cast::<H>()).parts();
        match machine.prepare_hop::<IS_SMALL>(ram, extent, engine.epoch) {
            Some((from, to)) => context::hop::<Inspection<H>>(Data { sp, top }, from, to),
            None if IS_SMALL => plain::<H, false>(sp, rp, top, ram, word),
            None => call_host::<H>(sp, rp, top, ram, word),
        }
    }
}

#[inline(never)]
unsafe extern "C" fn plain<H: Host, const IS_SMALL: bool>(
    sp: *mut Cell,
    rp: *mut Cell,
    top: Cell,
    ram: Ram,
    word: Cell,
) -> Data {
    // SAFETY: the caller's promise is the same.
    unsafe { pause::<H, IS_SMALL>(sp, rp, top, ram, word) }
}

/// Copies in pieces of twice the size.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
unsafe extern "C" fn wide<H: Host>(
    sp: *mut Cell,
    rp: *mut Cell,
    top: Cell,
    ram: Ram,
    word: Cell,
) -> Data {
    // SAFETY: the caller's promise is the same.
    unsafe { pause::<H, true>(sp, rp, top, ram, word) }
}

/// The best for this processor.
pub fn service<H: Host>() -> Service {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        return wide::<H>;
    }
    plain::<H, true>
}
