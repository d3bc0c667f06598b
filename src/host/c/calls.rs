//! Calls a function of C whose signature is only known at run time.
//!
//! On the processors supported, integers and floats go in registers of their own, and the integers that are left over
//! go on the stack, where the caller clears them away. So one signature with many of each serves every function.

const MOST_INTEGERS: usize = 16;
/// A call with no more than these passes nothing on the stack.
const FEW_INTEGERS: usize = 6;
pub const MOST_FLOATS: usize = 8;

/// What a call takes from its two arrays, and what it leaves there.
#[derive(Clone, Copy)]
pub struct Counts {
    pub cells_taken: usize,
    pub floats_taken: usize,
    /// At most 2.
    pub cells_given: usize,
    pub floats_given: usize,
}

/// A way to call a function, with its operands in an array of cells and one of floats.
pub trait Convention: Copy {
    fn unpack(packed: i64) -> Self;
    fn counts(&self) -> Counts;

    /// Stores the results in place of the first operands.
    ///
    /// # Safety
    /// This must describe the function. Both arrays must be as long as any call needs.
    unsafe fn call(&self, function: usize, x: *mut i64, r: *mut f64);
}

/// A wrapper is given the two arrays.
impl Convention for Counts {
    /// Each field is a byte of the number, from the lowest.
    #[inline(always)]
    fn unpack(packed: i64) -> Self {
        let [cells_taken, floats_taken, cells_given, floats_given, ..] = packed.to_le_bytes();
        Counts {
            cells_taken: cells_taken.into(),
            floats_taken: floats_taken.into(),
            cells_given: cells_given.into(),
            floats_given: floats_given.into(),
        }
    }

    #[inline(always)]
    fn counts(&self) -> Counts {
        *self
    }

    #[inline(always)]
    unsafe fn call(&self, function: usize, x: *mut i64, r: *mut f64) {
        // SAFETY: the caller has promised that.
        unsafe { std::mem::transmute::<usize, extern "C" fn(*mut i64, *mut f64)>(function)(x, r) }
    }
}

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
    #[inline]
    pub fn is_single(&self, index: usize) -> bool {
        self.singles >> index & 1 != 0
    }
}

impl Convention for Signature {
    /// Each field is a byte of the number, from the lowest.
    #[inline(always)]
    fn unpack(packed: i64) -> Self {
        let [integers, floats, singles, answer, ..] = packed.to_le_bytes();
        Signature {
            integers: MOST_INTEGERS.min(integers.into()),
            floats: MOST_FLOATS.min(floats.into()),
            singles,
            answer: match answer & 3 {
                0 => Answer::Nothing,
                1 => Answer::Integer,
                2 => Answer::Double,
                _ => Answer::Single,
            },
        }
    }

    #[inline(always)]
    fn counts(&self) -> Counts {
        Counts {
            cells_taken: self.integers,
            floats_taken: self.floats,
            cells_given: (self.answer == Answer::Integer).into(),
            floats_given: matches!(self.answer, Answer::Double | Answer::Single).into(),
        }
    }

    #[inline(always)]
    unsafe fn call(&self, function: usize, x: *mut i64, r: *mut f64) {
        // SAFETY: the caller has promised that.
        unsafe {
            if self.singles != 0 {
                for index in (0..self.floats).filter(|&index| self.is_single(index)) {
                    *r.add(index) = narrow(*r.add(index));
                }
            }
            let is_long = self.integers > FEW_INTEGERS;
            match self.answer {
                Answer::Nothing => call(function, x, r, is_long),
                Answer::Integer => *x = call(function, x, r, is_long),
                Answer::Double => *r = call(function, x, r, is_long),
                Answer::Single => *r = widen(call(function, x, r, is_long)),
            }
        }
    }
}

/// A `float` lies in the low half of its register.
pub fn narrow(r: f64) -> f64 {
    f64::from_bits((r as f32).to_bits().into())
}

pub fn widen(register: f64) -> f64 {
    f32::from_bits(register.to_bits() as u32).into()
}

/// # Safety
/// See `Signature::call`. `R` must be the type of the function's result.
#[inline(always)]
unsafe fn call<R>(function: usize, x: *const i64, r: *const f64, is_long: bool) -> R {
    // SAFETY: the caller has promised that. The type is variadic, so that such functions are told of the floats.
    unsafe {
        let function = std::mem::transmute::<usize, unsafe extern "C" fn(i64, ...) -> R>(function);
        let (x, r) = (
            &*x.cast::<[i64; MOST_INTEGERS]>(),
            &*r.cast::<[f64; MOST_FLOATS]>(),
        );
        if is_long {
            function(
                x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8], x[9], x[10], x[11], x[12],
                x[13], x[14], x[15], r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7],
            )
        } else {
            function(
                x[0], x[1], x[2], x[3], x[4], x[5], r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7],
            )
        }
    }
}
