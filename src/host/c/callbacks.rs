//! A fixed number of functions that C can call. Each tells its number to the receiver of its thread.

use std::cell::Cell;
use std::ptr::NonNull;

use super::calls::MOST_FLOATS;

pub const MOST_CALLBACKS: usize = 256;
pub const MOST_INTEGERS: usize = 10;

pub struct Arguments {
    pub integers: [i64; MOST_INTEGERS],
    pub floats: [f64; MOST_FLOATS],
}

/// Gives the bits of the result. It must not panic.
pub trait Receiver {
    fn receive(&mut self, number: usize, arguments: &Arguments) -> u64;
}

thread_local! {
    static RECEIVER: Cell<Option<NonNull<dyn Receiver>>> = const { Cell::new(None) };
}

/// Without a receiver on its thread, a callback does nothing and gives 0.
///
/// # Safety
/// It must stay where it is until it is dismissed.
pub unsafe fn appoint_receiver(receiver: &mut (dyn Receiver + 'static)) {
    RECEIVER.set(Some(receiver.into()));
}

pub fn dismiss_receiver() {
    RECEIVER.set(None);
}

#[inline(never)]
fn deliver(number: usize, arguments: &Arguments) -> u64 {
    // SAFETY: see `appoint_receiver`.
    let receiver = RECEIVER
        .get()
        .map(|mut receiver| unsafe { receiver.as_mut() });
    receiver.map_or(0, |receiver| receiver.receive(number, arguments))
}

/// Declares more parameters than its caller may pass; those are never looked at.
macro_rules! entry {
    ($name:ident -> $result:ty = $convert:expr; $($x:ident)*; $($r:ident)*) => {
        extern "C" fn $name<const ROW: usize, const COLUMN: usize>(
            $($x: i64,)* $($r: f64,)*
        ) -> $result {
            let arguments = Arguments { integers: [$($x),*], floats: [$($r),*] };
            $convert(deliver(ROW * SIDE + COLUMN, &arguments))
        }
    };
}

entry!(for_integer -> u64 = u64::from; a b c d e f g h i j; r s t u v w x y);
entry!(for_float -> f64 = f64::from_bits; a b c d e f g h i j; r s t u v w x y);

const SIDE: usize = MOST_CALLBACKS.isqrt();

macro_rules! square {
    ($entry:ident) => { square!($entry [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15]) };
    ($entry:ident $numbers:tt) => { square!($entry $numbers $numbers) };
    ($entry:ident [$($row:literal)*] $columns:tt) => { [$(square!(@row $entry $row $columns)),*] };
    (@row $entry:ident $row:literal [$($column:literal)*]) => {
        [$($entry::<$row, $column> as *const ()),*]
    };
}

pub fn address(number: usize, gives_float: bool) -> usize {
    const FOR_INTEGER: [[*const (); SIDE]; SIDE] = square!(for_integer);
    const FOR_FLOAT: [[*const (); SIDE]; SIDE] = square!(for_float);
    let table = if gives_float {
        &FOR_FLOAT
    } else {
        &FOR_INTEGER
    };
    table[number / SIDE][number % SIDE].expose_provenance()
}
