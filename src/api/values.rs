//! Rust values on Forth's stacks.

use num_bigint::BigInt;

use super::Context;
use crate::Error;
use crate::machine::{flag, throw};

/// A type that can be pushed and popped.
///
/// | type | in Forth |
/// |---|---|
/// | `i64`, `u64` | a cell |
/// | `i32`, `u32`, `usize` | a cell; popping one that does not fit gives error -11 |
/// | `bool` | a flag |
/// | `i128` | a double |
/// | `f64` | a float, on its own stack |
/// | [`BigInt`] | a big integer, on its own stack |
/// | `Vec<u8>`, `String` | `c-addr u`; pushing copies to the heap, where Forth may `free` it |
pub trait Value: Sized {
    /// Pushes the value.
    fn push_to(self, context: &mut Context) -> Result<(), Error>;
    /// Pops a value.
    fn pop_from(context: &mut Context) -> Result<Self, Error>;
}

macro_rules! values {
    ($context:ident; $($type:ty: |$value:ident| $push:expr, $pop:expr;)*) => {$(
        impl Value for $type {
            fn push_to(self, $context: &mut Context) -> Result<(), Error> {
                let $value = self;
                Ok($push?)
            }

            fn pop_from($context: &mut Context) -> Result<Self, Error> {
                Ok($pop)
            }
        }
    )*};
}

fn narrow<T: TryFrom<i64>>(context: &mut Context) -> Result<T, Error> {
    let cell = context.0.pop()?;
    T::try_from(cell).map_err(|_| {
        Error::new(
            throw::OUT_OF_RANGE,
            format!("{cell} does not fit {}", std::any::type_name::<T>()),
        )
    })
}

values! { context;
    i64: |n| context.0.push(n), context.0.pop()?;
    u64: |u| context.0.push(u as i64), context.0.pop()? as u64;
    i32: |n| context.0.push(n.into()), narrow(context)?;
    u32: |u| context.0.push(u.into()), narrow(context)?;
    usize: |u| context.0.push(u as i64), narrow(context)?;
    bool: |condition| context.0.push(flag(condition)), context.0.pop()? != 0;
    f64: |r| context.0.push_float(r), context.0.pop_float()?;
    BigInt: |n| context.0.bigs.push(n), context.0.bigs.pop().map(|[n]| n)?;
    i128: |d| context.0.push_double(d), context.0.pop_cells().map(|[low, high]| crate::machine::double(low, high))?;
    Vec<u8>: |bytes| context.0.push_copy(&bytes), {
        let [address, length] = context.0.pop_cells()?;
        context.0.memory.bytes(address, length)?.to_vec()
    };
    String: |text| context.push(text.into_bytes()),
        String::from_utf8(context.pop()?).map_err(|_| Error::new(throw::INVALID_ARGUMENT, "the string is not UTF-8"))?;
}
