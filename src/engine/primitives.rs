//! The dictionary of primitives. Dispatch, stack checks, help and the optimiser all derive from this table.

use super::arithmetic::{floored, floored_double, product, symmetric, unsigned, within_bits};
use super::inner::{Handler, single};
use super::instruction::{Class, Declared, Demand, Effect, Info, Simple, Visitor, primitives};
use super::operands::{Operands, Trap};
use crate::bits::{self, bite_bits, cell, natural, span};
use crate::machine::dictionary::Word;
use crate::machine::mapped::Touch;
use crate::machine::memory::FIRST_ADDRESS;
use crate::machine::{CELL, Cell, double, flag, halves};

/// The bits in `count` blocks.
#[inline(always)]
fn width(bloq: Cell, count: Cell) -> Result<u64, Trap> {
    Ok(span(natural(bloq)?, natural(count)?))
}

/// Checks an offset or a length against a view. What has no address is rather an offset that was taken for a number.
#[inline(always)]
fn inside(n: Cell, address: Cell, length: Cell) -> Result<(), Trap> {
    match n as u64 <= length as u64 && length >= 0 {
        _ if address < FIRST_ADDRESS && length > 0 => Err(Trap::NotAView),
        true => Ok(()),
        false => Err(Trap::OutsideView),
    }
}

primitives! {
    "Core" {
        /// Copy the top item.
        Dup "dup" (x -- x x) {}
        /// Remove the top item.
        Drop "drop" (x --) {}
        /// Exchange the top two items.
        Swap "swap" (x1 x2 -- x2 x1) {}
        /// Copy the second item to the top.
        Over "over" (x1 x2 -- x1 x2 x1) {}
        /// Move the third item to the top.
        Rot "rot" (x1 x2 x3 -- x2 x3 x1) {}
        /// Remove the second item.
        Nip "nip" (x1 x2 -- x2) {}
        /// Copy the top item below the second.
        Tuck "tuck" (x1 x2 -- x2 x1 x2) {}
        /// Copy the top pair.
        TwoDup "2dup" (x1 x2 -- x1 x2 x1 x2) {}
        /// Remove the top pair.
        TwoDrop "2drop" (x1 x2 --) {}
        /// Exchange the top two pairs.
        TwoSwap "2swap" (x1 x2 x3 x4 -- x3 x4 x1 x2) {}
        /// Copy the second pair to the top.
        TwoOver "2over" (x1 x2 x3 x4 -- x1 x2 x3 x4 x1 x2) {}
        /// Move an item to the return stack.
        ToR ">r" (x --) R(-- x) {}
        /// Move an item back from the return stack.
        RFrom "r>" (-- x) R(x --) {}
        /// Copy the top of the return stack.
        RFetch "r@" (-- x) R(x -- x) {}
        /// Move a pair to the return stack.
        TwoToR "2>r" (x1 x2 --) R(-- x1 x2) {}
        /// Move a pair back from the return stack.
        TwoRFrom "2r>" (-- x1 x2) R(x1 x2 --) {}
        /// Copy the top pair of the return stack.
        TwoRFetch "2r@" (-- x1 x2) R(x1 x2 -- x1 x2) {}
        /// The index of the innermost counted loop.
        I "i" (-- n) R(n -- n) {}
        /// The index of the next outer counted loop.
        J "j" (-- n) R(n limit index -- n limit index) {}
        /// Discard a counted loop's parameters, before `exit`.
        Unloop "unloop" (--) R(limit index --) {}

        /// Add.
        Add "+" (n1 n2 -- n3) { let n3 = n1.wrapping_add(n2); }
        /// Subtract the top item from the second.
        Sub "-" (n1 n2 -- n3) { let n3 = n1.wrapping_sub(n2); }
        /// Multiply.
        Mul "*" (n1 n2 -- n3) { let n3 = n1.wrapping_mul(n2); }
        /// Divide, rounding towards minus infinity.
        Div "/" (n1 n2 -- quotient) { let (_, quotient) = floored(n1, n2)?; }
        /// The remainder of floored division. It has the divisor's sign.
        Mod "mod" (n1 n2 -- remainder) { let remainder = if n2 == -1 { 0 } else { floored(n1, n2)?.0 }; }
        /// Floored division with remainder.
        DivMod "/mod" (n1 n2 -- remainder quotient) { let (remainder, quotient) = floored(n1, n2)?; }
        /// Multiply to a double, then divide by `n3`, floored.
        MulDivMod "*/mod" (n1 n2 n3 -- remainder quotient) { let (remainder, quotient) = floored_double(product(n1, n2), n3)?; }
        /// Divide a double by a cell, floored.
        FlooredDiv "fm/mod" (low high n -- remainder quotient) { let (remainder, quotient) = floored_double(double(low, high), n)?; }
        /// Divide a double by a cell, rounding towards zero.
        SymmetricDiv "sm/rem" (low high n -- remainder quotient) { let (remainder, quotient) = symmetric(double(low, high), n)?; }
        /// Divide an unsigned double by an unsigned cell.
        UnsignedDiv "um/mod" (low high u -- remainder quotient) { let (remainder, quotient) = unsigned(low, high, u)?; }
        /// Multiply two cells to a double.
        MixedMul "m*" (n1 n2 -- low high) { let (low, high) = halves(product(n1, n2)); }
        /// Multiply two unsigned cells to an unsigned double.
        UnsignedMul "um*" (u1 u2 -- low high) { let (low, high) = halves(double(u1, 0).wrapping_mul(double(u2, 0))); }
        /// Add one.
        Increment "1+" (n1 -- n2) { let n2 = n1.wrapping_add(1); }
        /// Subtract one.
        Decrement "1-" (n1 -- n2) { let n2 = n1.wrapping_sub(1); }
        /// Shift left by one bit.
        Twice "2*" (x1 -- x2) { let x2 = x1 << 1; }
        /// Shift right by one bit, keeping the sign.
        Half "2/" (x1 -- x2) { let x2 = x1 >> 1; }
        /// Change the sign.
        Negate "negate" (n1 -- n2) { let n2 = n1.wrapping_neg(); }
        /// The absolute value.
        Abs "abs" (n -- u) { let u = n.wrapping_abs(); }
        /// The smaller of two numbers.
        Min "min" (n1 n2 -- n3) { let n3 = n1.min(n2); }
        /// The larger of two numbers.
        Max "max" (n1 n2 -- n3) { let n3 = n1.max(n2); }
        /// Bitwise and.
        And "and" (x1 x2 -- x3) { let x3 = x1 & x2; }
        /// Bitwise or.
        Or "or" (x1 x2 -- x3) { let x3 = x1 | x2; }
        /// Bitwise exclusive or.
        Xor "xor" (x1 x2 -- x3) { let x3 = x1 ^ x2; }
        /// Flip every bit.
        Invert "invert" (x1 -- x2) { let x2 = !x1; }
        /// Shift left by `u` bits. 64 or more gives 0.
        LeftShift "lshift" (x1 u -- x2) { let x2 = if (u as u64) < 64 { x1 << u } else { 0 }; }
        /// Shift right by `u` bits, filling with zeros. 64 or more gives 0.
        RightShift "rshift" (x1 u -- x2) { let x2 = cell::rsh(u as u64, x1 as u64) as Cell; }

        /// True if equal.
        Equal "=" (x1 x2 -- f) { let f = flag(x1 == x2); }
        /// True if not equal.
        NotEqual "<>" (x1 x2 -- f) { let f = flag(x1 != x2); }
        /// True if `n1` is less than `n2`.
        Less "<" (n1 n2 -- f) { let f = flag(n1 < n2); }
        /// True if `n1` is greater than `n2`.
        Greater ">" (n1 n2 -- f) { let f = flag(n1 > n2); }
        /// True if `u1` is less than `u2`, both unsigned.
        Below "u<" (u1 u2 -- f) { let f = flag((u1 as u64) < u2 as u64); }
        /// True if `u1` is greater than `u2`, both unsigned.
        Above "u>" (u1 u2 -- f) { let f = flag(u1 as u64 > u2 as u64); }
        /// True if zero.
        IsZero "0=" (x -- f) { let f = flag(x == 0); }
        /// True if not zero.
        NotZero "0<>" (x -- f) { let f = flag(x != 0); }
        /// True if negative.
        IsNegative "0<" (n -- f) { let f = flag(n < 0); }
        /// True if greater than zero.
        IsPositive "0>" (n -- f) { let f = flag(n > 0); }
        /// True if `low <= n < high`, signed or unsigned.
        Within "within" (n low high -- f) { let f = flag((n.wrapping_sub(low) as u64) < high.wrapping_sub(low) as u64); }

        /// Fetch a cell.
        Fetch "@" (addr -- x) |ram| { let x = ram.load::<8>(addr)?; }
        /// Store a cell.
        Store "!" (x addr --) |ram| { ram.store::<8>(addr, x)?; }
        /// Add to the cell at an address.
        AddStore "+!" (n addr --) |ram| { ram.store::<8>(addr, ram.load::<8>(addr)?.wrapping_add(n))?; }
        /// Fetch a byte.
        ByteFetch "c@" (addr -- byte) |ram| { let byte = ram.load::<1>(addr)?; }
        /// Store a byte.
        ByteStore "c!" (byte addr --) |ram| { ram.store::<1>(addr, byte)?; }
        /// Fetch a pair: `x2` from `addr`, `x1` from the next cell.
        TwoFetch "2@" (addr -- x1 x2) |ram| { let (x2, x1) = (ram.load::<8>(addr)?, ram.load::<8>(addr + CELL)?); }
        /// Store a pair: `x2` at `addr`, `x1` in the next cell.
        TwoStore "2!" (x1 x2 addr --) |ram| { ram.range(addr, 2 * CELL, Touch::Write)?; ram.store::<8>(addr + CELL, x1)?; ram.store::<8>(addr, x2)?; }
        /// Copy `u` bytes. The ranges may overlap.
        Move "move" (from to u --) |ram| { ram.copy(from, to, u)?; }
        /// Set `u` bytes to `byte`.
        Fill "fill" (addr u byte --) |ram| { ram.fill(addr, u, byte as u8)?; }
        /// The address of a word's data.
        Body ">body" (xt -- addr) |ram| { let addr = ram.header(xt)?.body; }
        /// The size of `n1` cells, in bytes.
        Cells "cells" (n1 -- n2) { let n2 = n1.wrapping_mul(CELL); }
        /// Advance an address by one cell.
        CellPlus "cell+" (addr1 -- addr2) { let addr2 = addr1.wrapping_add(CELL); }
        /// The size of `n` characters, in bytes: `n` itself.
        Chars "chars" (n -- n) {}
        /// Advance an address by one character.
        CharPlus "char+" (addr1 -- addr2) { let addr2 = addr1.wrapping_add(1); }
        /// Round an address up to a multiple of the cell size.
        Aligned "aligned" (addr1 -- addr2) { let addr2 = addr1.wrapping_add(CELL - 1) & -CELL; }
    }
    "Gforth" {
        /// Move the top item below the third.
        MinusRot "-rot" (x1 x2 x3 -- x3 x1 x2) {}
        /// Remove the top of the return stack.
        RDrop "rdrop" (--) R(x --) {}
        /// The limit of the innermost counted loop.
        Limit "i'" (-- limit) R(limit index -- limit index) {}
        /// The index of the third counted loop from the inside.
        K "k" (-- n) R(n limit1 index1 limit2 index2 -- n limit1 index1 limit2 index2) {}
        /// True if `n1` is at most `n2`.
        AtMost "<=" (n1 n2 -- f) { let f = flag(n1 <= n2); }
        /// True if `n1` is at least `n2`.
        AtLeast ">=" (n1 n2 -- f) { let f = flag(n1 >= n2); }
        /// True if `u1` is at most `u2`, both unsigned.
        NotAbove "u<=" (u1 u2 -- f) { let f = flag(u1 as u64 <= u2 as u64); }
        /// True if `u1` is at least `u2`, both unsigned.
        NotBelow "u>=" (u1 u2 -- f) { let f = flag(u1 as u64 >= u2 as u64); }
        /// Shift right by `u` bits, keeping the sign.
        SignedShift "arshift" (n1 u -- n2) { let n2 = n1 >> (u as u64).min(63); }
        /// Rotate a cell left by `u` bits.
        RotateLeft "rol" (x1 u -- x2) { let x2 = x1.rotate_left(u as u32); }
        /// Move the top float below the third.
        FloatMinusRot "f-rot" (--) F(r1 r2 r3 -- r3 r1 r2) {}
        /// True if the floats are equal.
        FloatEqual "f=" (-- f) F(r1 r2 --) { let f = flag(r1 == r2); }
        /// True if `r1` is at most `r2`.
        FloatAtMost "f<=" (-- f) F(r1 r2 --) { let f = flag(r1 <= r2); }
        /// The remainder of `r1` divided by `r2`, with the sign of `r1`.
        FloatMod "fmod" (--) F(r1 r2 -- r3) { let r3 = r1 % r2; }
    }
    "Double" {
        /// Add two doubles.
        DoubleAdd "d+" (low1 high1 low2 high2 -- low high) { let (low, high) = halves(double(low1, high1).wrapping_add(double(low2, high2))); }
        /// Subtract the top double from the second.
        DoubleSub "d-" (low1 high1 low2 high2 -- low high) { let (low, high) = halves(double(low1, high1).wrapping_sub(double(low2, high2))); }
        /// True if the second double is less than the top one.
        DoubleLess "d<" (low1 high1 low2 high2 -- f) { let f = flag(double(low1, high1) < double(low2, high2)); }
    }
    "String" {
        /// Copy `u` bytes one by one, from the lowest address up.
        CopyUp "cmove" (from to u --) |ram| { ram.copy_bytewise(from, to, u, true)?; }
        /// Copy `u` bytes one by one, from the highest address down.
        CopyDown "cmove>" (from to u --) |ram| { ram.copy_bytewise(from, to, u, false)?; }
        /// Compare two strings byte by byte: -1, 0 or 1 as the first is less, equal or greater.
        Compare "compare" (addr1 u1 addr2 u2 -- n) |ram| { let n = ram.read(addr1, u1, |a| ram.read(addr2, u2, |b| a.cmp(b)))?? as Cell; }
    }
    "Floating-Point" {
        /// Copy the top float.
        FloatDup "fdup" (--) F(r -- r r) {}
        /// Remove the top float.
        FloatDrop "fdrop" (--) F(r --) {}
        /// Exchange the top two floats.
        FloatSwap "fswap" (--) F(r1 r2 -- r2 r1) {}
        /// Copy the second float to the top.
        FloatOver "fover" (--) F(r1 r2 -- r1 r2 r1) {}
        /// Move the third float to the top.
        FloatRot "frot" (--) F(r1 r2 r3 -- r2 r3 r1) {}
        /// Add floats.
        FloatAdd "f+" (--) F(r1 r2 -- r3) { let r3 = r1 + r2; }
        /// Subtract the top float from the second.
        FloatSub "f-" (--) F(r1 r2 -- r3) { let r3 = r1 - r2; }
        /// Multiply floats.
        FloatMul "f*" (--) F(r1 r2 -- r3) { let r3 = r1 * r2; }
        /// Divide the second float by the top one.
        FloatDiv "f/" (--) F(r1 r2 -- r3) { let r3 = r1 / r2; }
        /// Change a float's sign.
        FloatNegate "fnegate" (--) F(r1 -- r2) { let r2 = -r1; }
        /// A float's absolute value.
        FloatAbs "fabs" (--) F(r1 -- r2) { let r2 = r1.abs(); }
        /// The square root.
        FloatSqrt "fsqrt" (--) F(r1 -- r2) { let r2 = r1.sqrt(); }
        /// The smaller of two floats.
        FloatMin "fmin" (--) F(r1 r2 -- r3) { let r3 = if r1 < r2 { r1 } else { r2 }; }
        /// The larger of two floats.
        FloatMax "fmax" (--) F(r1 r2 -- r3) { let r3 = if r1 < r2 { r2 } else { r1 }; }
        /// Round towards minus infinity.
        Floor "floor" (--) F(r1 -- r2) { let r2 = r1.floor(); }
        /// Round to the nearest integer; a tie goes to the even one.
        Round "fround" (--) F(r1 -- r2) { let r2 = r1.round_ties_even(); }
        /// Round towards zero.
        Truncate "ftrunc" (--) F(r1 -- r2) { let r2 = r1.trunc(); }
        /// True if `r1` is less than `r2`.
        FloatLess "f<" (-- f) F(r1 r2 --) { let f = flag(r1 < r2); }
        /// Convert a cell to a float.
        CellToFloat "s>f" (n --) F(-- r) { let r = n as f64; }
        /// Convert a float to a cell, rounding towards zero.
        FloatToCell "f>s" (-- n) F(r --) { let n = within_bits(r, 64)? as Cell; }
        /// Convert a double to a float.
        DoubleToFloat "d>f" (low high --) F(-- r) { let r = if high == low >> 63 { low as f64 } else { double(low, high) as f64 }; }
        /// Convert a float to a double, rounding towards zero.
        FloatToDouble "f>d" (-- low high) F(r --) { let (low, high) = halves(within_bits(r, 128)? as i128); }
        /// Fetch a float.
        FloatFetch "f@" (addr --) F(-- r) |ram| { let r = f64::from_bits(ram.load::<8>(addr)? as u64); }
        /// Store a float.
        FloatStore "f!" (addr --) F(r --) |ram| { ram.store::<8>(addr, r.to_bits() as Cell)?; }
        /// Raise `r1` to the power `r2`.
        Power "f**" (--) F(r1 r2 -- r3) { let r3 = r1.powf(r2); }
        /// e to the power `r1`.
        Exp "fexp" (--) F(r1 -- r2) { let r2 = r1.exp(); }
        /// e to the power `r1`, minus one; accurate near zero.
        ExpMinusOne "fexpm1" (--) F(r1 -- r2) { let r2 = r1.exp_m1(); }
        /// The natural logarithm.
        Ln "fln" (--) F(r1 -- r2) { let r2 = r1.ln(); }
        /// The natural logarithm of `r1` plus one; accurate near zero.
        LnPlusOne "flnp1" (--) F(r1 -- r2) { let r2 = r1.ln_1p(); }
        /// The logarithm to base ten.
        Log "flog" (--) F(r1 -- r2) { let r2 = r1.log10(); }
        /// The sine of an angle in radians.
        Sin "fsin" (--) F(r1 -- r2) { let r2 = r1.sin(); }
        /// The cosine of an angle in radians.
        Cos "fcos" (--) F(r1 -- r2) { let r2 = r1.cos(); }
        /// The tangent of an angle in radians.
        Tan "ftan" (--) F(r1 -- r2) { let r2 = r1.tan(); }
        /// The angle whose sine is `r1`.
        Asin "fasin" (--) F(r1 -- r2) { let r2 = r1.asin(); }
        /// The angle whose cosine is `r1`.
        Acos "facos" (--) F(r1 -- r2) { let r2 = r1.acos(); }
        /// The angle whose tangent is `r1`.
        Atan "fatan" (--) F(r1 -- r2) { let r2 = r1.atan(); }
        /// The angle of the point (`x`, `y`).
        Atan2 "fatan2" (--) F(y x -- r) { let r = y.atan2(x); }
        /// The hyperbolic sine.
        Sinh "fsinh" (--) F(r1 -- r2) { let r2 = r1.sinh(); }
        /// The hyperbolic cosine.
        Cosh "fcosh" (--) F(r1 -- r2) { let r2 = r1.cosh(); }
        /// The hyperbolic tangent.
        Tanh "ftanh" (--) F(r1 -- r2) { let r2 = r1.tanh(); }
        /// The inverse hyperbolic sine.
        Asinh "fasinh" (--) F(r1 -- r2) { let r2 = libm::asinh(r1); }
        /// The inverse hyperbolic cosine.
        Acosh "facosh" (--) F(r1 -- r2) { let r2 = libm::acosh(r1); }
        /// The inverse hyperbolic tangent.
        Atanh "fatanh" (--) F(r1 -- r2) { let r2 = libm::atanh(r1); }
    }
    "Address" {
        /// Advance an address by `index` bytes.
        ByteIndex "ca+" (addr1 index -- addr2) { let addr2 = addr1.wrapping_add(index); }
        /// Advance an address by `index` doublets.
        DoubletIndex "wa+" (addr1 index -- addr2) { let addr2 = addr1.wrapping_add(index.wrapping_mul(2)); }
        /// Advance an address by `index` quadlets.
        QuadletIndex "la+" (addr1 index -- addr2) { let addr2 = addr1.wrapping_add(index.wrapping_mul(4)); }
        /// Advance an address by `index` octlets.
        OctletIndex "xa+" (addr1 index -- addr2) { let addr2 = addr1.wrapping_add(index.wrapping_mul(8)); }
        /// Advance an address by one doublet.
        DoubletPlus "wa1+" (addr1 -- addr2) { let addr2 = addr1.wrapping_add(2); }
        /// Advance an address by one quadlet.
        QuadletPlus "la1+" (addr1 -- addr2) { let addr2 = addr1.wrapping_add(4); }
        /// The size of `n1` quadlets, in bytes.
        Quadlets "/l*" (n1 -- n2) { let n2 = n1.wrapping_mul(4); }
        /// Fetch an unsigned doublet.
        DoubletFetch "w@" (addr -- w) |ram| { let w = ram.load::<2>(addr)?; }
        /// Store a doublet.
        DoubletStore "w!" (w addr --) |ram| { ram.store::<2>(addr, w)?; }
        /// Fetch an unsigned quadlet.
        QuadletFetch "l@" (addr -- l) |ram| { let l = ram.load::<4>(addr)?; }
        /// Store a quadlet.
        QuadletStore "l!" (l addr --) |ram| { ram.store::<4>(addr, l)?; }
        /// Exchange the two bytes of a doublet.
        DoubletFlip "wbflip" (w1 -- w2) { let w2 = (w1 as u16).swap_bytes().into(); }
        /// Reverse the four bytes of a quadlet.
        QuadletFlip "lbflip" (l1 -- l2) { let l2 = (l1 as u32).swap_bytes().into(); }
        /// Reverse the eight bytes of an octlet.
        OctletFlip "xbflip" (x1 -- x2) { let x2 = x1.swap_bytes(); }
    }
    "Bits" {
        /// Pack `step` blocks of 2^`bloq` bits into one cell, as a size for `end`, `lsh`, `rip` and the like.
        Bite "bite" (bloq step -- bite) { let bite = bits::pack_bite(natural(bloq)?, natural(step)?); }
        /// Two to the power `n`.
        Bex "bex" (n -- u) { let u = cell::lsh(natural(n)?, 1)? as Cell; }
        /// The number of significant bits.
        Xeb "xeb" (u -- n) { let n = cell::xeb(u as u64) as Cell; }
        /// The number of significant blocks.
        Met "met" (bloq u -- n) { let n = cell::met(natural(bloq)?, u as u64) as Cell; }
        /// Reverse the order of the significant blocks.
        Swp "swp" (bloq u1 -- u2) { let u2 = cell::swp(natural(bloq)?, u1 as u64)? as Cell; }
        /// Keep the lowest bite.
        End "end" (bite u1 -- u2) { let u2 = cell::end(bite_bits(bite)?, u1 as u64) as Cell; }
        /// Shift left by a bite.
        Lsh "lsh" (bite u1 -- u2) { let u2 = cell::lsh(bite_bits(bite)?, u1 as u64)? as Cell; }
        /// Shift right by a bite.
        Rsh "rsh" (bite u1 -- u2) { let u2 = cell::rsh(bite_bits(bite)?, u1 as u64) as Cell; }
        /// Put `u2` above the significant blocks of `u1`.
        Cat "cat" (bloq u1 u2 -- u) { let u = cell::cat(natural(bloq)?, u1 as u64, u2 as u64)? as Cell; }
        /// Take `count` blocks, starting at block `from`.
        Cut "cut" (bloq from count u1 -- u2) { let u2 = cell::end(width(bloq, count)?, cell::rsh(width(bloq, from)?, u1 as u64)) as Cell; }
        /// Replace `count` blocks, starting at block `from`, with the lowest blocks of `donor`.
        Sew "sew" (bloq from count donor u1 -- u2) { let u2 = cell::sew(width(bloq, from)?, width(bloq, count)?, donor as u64, u1 as u64)? as Cell; }
        /// Repeat the lowest block `count` times.
        Fil "fil" (bloq count u1 -- u2) { let u2 = cell::fil(natural(bloq)?, natural(count)?, u1 as u64)? as Cell; }
        /// Reverse the order of the lowest `count` blocks, leading zeros included.
        Rev "rev" (bloq count u1 -- u2) { let u2 = cell::rev(natural(bloq)?, natural(count)?, u1 as u64)? as Cell; }
        /// Add, wrapping to one block.
        FieldSum "sum:fe" (bloq u1 u2 -- u) { let u = cell::sum(natural(bloq)?, u1 as u64, u2 as u64)? as Cell; }
        /// Subtract, wrapping to one block.
        FieldDif "dif:fe" (bloq u1 u2 -- u) { let u = cell::dif(natural(bloq)?, u1 as u64, u2 as u64)? as Cell; }
        /// Keep the lowest block.
        FieldSit "sit:fe" (bloq u1 -- u2) { let u2 = cell::end(width(bloq, 1)?, u1 as u64) as Cell; }
        /// Flip every bit of the lowest block.
        FieldInv "inv:fe" (bloq u1 -- u2) { let u2 = cell::inv(natural(bloq)?, u1 as u64)? as Cell; }
        /// Reverse the bytes of the lowest block.
        FieldNet "net:fe" (bloq u1 -- u2) { let u2 = cell::net(natural(bloq)?, u1 as u64)? as Cell; }
        /// Rotate the lowest block left by `count` blocks of size `bloq2`.
        FieldRol "rol:fe" (bloq bloq2 count u1 -- u2) {
            let (moved, kept) = bits::rotation(natural(bloq)?, natural(bloq2)?, natural(count)?)?;
            let u2 = cell::rotate(bloq as u64, moved, kept, u1 as u64)? as Cell;
        }
        /// Rotate the lowest block right by `count` blocks of size `bloq2`.
        FieldRor "ror:fe" (bloq bloq2 count u1 -- u2) {
            let (kept, moved) = bits::rotation(natural(bloq)?, natural(bloq2)?, natural(count)?)?;
            let u2 = cell::rotate(bloq as u64, moved, kept, u1 as u64)? as Cell;
        }
        /// The number of values that a block can hold.
        FieldOut "out:fe" (bloq -- u) { let u = cell::lsh(width(bloq, 1)?, 1)? as Cell; }
    }
    "Views" {
        /// Skip the first `n` bytes of a view.
        ViewSkip "view+" (addr1 u1 n -- addr2 u2) { inside(n, addr1, u1)?; let (addr2, u2) = (addr1.wrapping_add(n), u1 - n); }
        /// Keep the first `n` bytes of a view.
        ViewLimit "view-limit" (addr u n -- addr n) { inside(n, addr, u)?; }
        /// Check that a range lies inside memory.
        View "view" (addr u -- addr u) |ram| { ram.range(addr, u, Touch::Nothing)?; }
    }
    "Internal" {
        /// Drop the frame of a `try` or a `catch`.
        EndTry "(endtry)" (--) R(data float locals marks handler mark --) {}
        /// Extend the sign of the lowest `bits` bits, from 1 to 64.
        SignExtend "(signed)" (x bits -- n) { let unused = bits.wrapping_neg() & 63; let n = x << unused >> unused; }
        /// The cell that holds what a deferred word runs, or 0 for any other word.
        ActionCell "(action-cell)" (xt -- addr) |ram| { let addr = ram.header(xt).ok().and_then(Word::action_cell).unwrap_or(0); }
        /// The bits of a float.
        FloatToBits "(f>bits)" (-- x) F(r --) { let x = r.to_bits() as Cell; }
        /// The float with these bits.
        BitsToFloat "(bits>f)" (x --) F(-- r) { let r = f64::from_bits(x as u64); }
        /// The bits of the nearest single-precision float.
        SingleToBits "(sf>bits)" (-- l) F(r --) { let l = (r as f32).to_bits().into(); }
        /// The single-precision float with these bits.
        BitsToSingle "(bits>sf)" (l --) F(-- r) { let r = f32::from_bits(l as u32).into(); }
    }

    control
    "Core" {
        /// Return from the current word.
        Exit "exit" (--) R(nest_sys --);
        /// Run the word that an execution token stands for.
        Execute "execute" (xt --);
        /// Copy the top item unless it is zero.
        MaybeDup "?dup" (x -- x x_unless_0);
        /// The number of cells on the data stack.
        Depth "depth" (-- n);
        /// Copy the item that is `u` below the top: `0 pick` is `dup`.
        Pick "pick" (u -- x);
        /// Move the item that is `u` below the top to the top: `2 roll` is `rot`.
        Roll "roll" (u --);
    }
    "Exception" {
        /// Unless `n` is zero, leave to the nearest `catch`, which gives `n`.
        Throw "throw" (n --);
    }
    "Floating-Point" {
        /// The number of floats on their stack.
        FloatDepth "fdepth" (-- n);
    }
    "Gforth" {
        /// A mark of the return stack's depth, for `rp!`. It falls by a cell for each item, but is not an address.
        ReturnMark "rp@" (-- rp);
        /// Copy the float that is `u` below the top: `0 fpick` is `fdup`.
        FloatPick "fpick" (u --) F(-- r);
        /// Drop all that has been put on the return stack since `rp@`.
        SetReturnMark "rp!" (rp --);
    }
    "Internal" {
        /// The number of cells on the locals stack.
        LocalsDepth "(locals-depth)" (-- n);
        /// Marks code that always follows a throw.
        Never "(never)" (--);
        /// Push the argument.
        Lit "" (-- x);
        /// Push the float whose bits are the argument.
        FloatLit "" (--) F(-- r);
        /// A place that branches lead to. The optimiser removes it.
        Label "" (--);
        /// Go to the target.
        Branch "" (--);
        /// Go to the target if the flag is zero.
        If "" (f --);
        /// `?dup if`: drop a zero and go to the target, or keep the item.
        DupIf "" (x -- x);
        /// Step a counted loop by one, and go to the target unless it is done.
        Loop "" (--) R(limit index -- limit index);
        /// Step a counted loop by `n`, and go to the target unless that crosses the limit.
        PlusLoop "" (n --) R(limit index -- limit index);
        /// Push a frame that makes a throw restore these depths, and go to the target with its code.
        Try "" (--) R(-- data float locals marks handler mark);
        /// As `Try`, but the top item does not count.
        Catch "" (xt -- xt) R(-- data float locals marks handler mark);
        /// Call a word.
        Call "" (--) R(-- nest_sys);
        /// Go on in another word, which returns to this one's caller.
        Jump "" (--);
        /// `execute` as a jump.
        TailExecute "" (xt --);
        /// Call a word written in Rust.
        Host "" (--) R(-- nest_sys);
        /// Call a direct word. See `DirectCall` for its effect.
        Direct "" (--);
        /// Make room for as many locals as the argument says.
        Enter "" (--);
        /// Give that room back.
        Leave "" (--);
        /// Push a local. The argument counts from the top of the locals stack.
        Local "" (-- x);
        /// Set a local.
        ToLocal "" (x --);
        /// Push a float local.
        FloatLocal "" (--) F(-- r);
        /// Set a float local.
        ToFloatLocal "" (--) F(r --);
        /// Return to Rust.
        Halt "" (--);
        /// Ask the engine to fill in the call that led here.
        Link "" (--);
        /// Go on in native code.
        Native "" (--);
        /// Tick, so that the native tier sees a word before it runs.
        FirstCall "" (--);
    }
}
