//! Calls a function of C whose signature is only known at run time.
//!
//! On the processors supported, integers and floats go in registers of their own, and the integers that are left over
//! go on the stack, where the caller clears them away. So one signature with many of each serves every function.

pub const MOST_INTEGERS: usize = 16;
pub const MOST_FLOATS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Nothing,
    Integer,
    Double,
    Single,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Signature {
    pub integers: usize,
    pub floats: usize,
    /// A bit for each float, from the first, that is a `float` and not a `double`.
    singles: u8,
    pub answer: Answer,
}

impl Signature {
    /// Each field is a byte of the number, from the lowest.
    #[inline]
    pub fn unpack(packed: i64) -> Self {
        let [integers, floats, singles, answer, ..] = packed.to_le_bytes();
        let answers = [
            Answer::Nothing,
            Answer::Integer,
            Answer::Double,
            Answer::Single,
        ];
        Signature {
            integers: MOST_INTEGERS.min(integers.into()),
            floats: MOST_FLOATS.min(floats.into()),
            singles,
            answer: answers[usize::from(answer) % answers.len()],
        }
    }

    #[inline]
    pub fn is_single(&self, index: usize) -> bool {
        self.singles >> index & 1 != 0
    }
}

/// A `float` lies in the low half of its register.
pub fn narrow(r: f64) -> f64 {
    f64::from_bits((r as f32).to_bits().into())
}

pub fn widen(register: f64) -> f64 {
    f32::from_bits(register.to_bits() as u32).into()
}

/// `R` is `i64` or `f64`, as the function's result is.
///
/// # Safety
/// The function must exist, and these arguments must do for it.
#[inline(always)]
pub unsafe fn call<R>(function: usize, x: &[i64; MOST_INTEGERS], r: &[f64; MOST_FLOATS]) -> R {
    // SAFETY: the caller has promised that. The type is variadic, so that such functions are told of the floats.
    unsafe {
        let function = std::mem::transmute::<usize, unsafe extern "C" fn(i64, ...) -> R>(function);
        function(
            x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8], x[9], x[10], x[11], x[12], x[13],
            x[14], x[15], r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7],
        )
    }
}
