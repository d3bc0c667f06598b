//! A fixed number of functions that C can call. Each tells its number to the receiver of its thread.

use std::cell::Cell;
use std::ptr::NonNull;

use super::calls::MOST_FLOATS;

pub const MOST_CALLBACKS: usize = 64;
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

/// Runs a call of C. A callback that comes at another time, or on another thread, does nothing and gives 0.
#[inline(always)]
pub fn receiving<T>(receiver: &mut (dyn Receiver + 'static), call: impl FnOnce() -> T) -> T {
    let outer = RECEIVER.replace(Some(receiver.into()));
    let result = call();
    RECEIVER.set(outer);
    result
}

#[inline(never)]
fn deliver(number: usize, arguments: &Arguments) -> u64 {
    let Some(mut receiver) = RECEIVER.take() else {
        return 0;
    };
    // SAFETY: `receiving` has borrowed it, and waits.
    let result = unsafe { receiver.as_mut() }.receive(number, arguments);
    RECEIVER.set(Some(receiver));
    result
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
    ($entry:ident) => { square!($entry [0 1 2 3 4 5 6 7]) };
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
