//! Instructions, their stack effects, and the macro that derives both from a primitive's declaration.

use super::operands::Trap;
use super::primitives::Op;
use crate::machine::Cell;

/// One step of a definition.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Instr {
    pub op: Op,
    /// In a definition, what compiled this (see `text::compiler`). In a `Body`, where it came from (see `origins`).
    pub origin: u32,
    /// A literal, a word, a local, or the index of a branch's target.
    pub arg: Cell,
}

impl Instr {
    pub fn new(op: Op, arg: Cell) -> Self {
        Instr { op, origin: 0, arg }
    }
}

/// What running some instructions asks of one stack.
#[derive(Clone, Copy, Default, Debug)]
pub struct Demand {
    /// Items that must be there.
    pub need: isize,
    /// Free places that must be there.
    pub room: isize,
    /// The change in depth.
    pub net: isize,
    /// How many of the items that one primitive takes, counting from the deepest, stay as they are.
    pub kept: usize,
}

const fn same_name(a: &[u8], b: &[u8]) -> bool {
    match (a, b) {
        ([first, a @ ..], [other, b @ ..]) => *first == *other && same_name(a, b),
        _ => a.len() == b.len(),
    }
}

impl Demand {
    pub const fn of(takes: &[&str], gives: &[&str]) -> Self {
        let mut kept = 0;
        while kept < takes.len()
            && kept < gives.len()
            && same_name(takes[kept].as_bytes(), gives[kept].as_bytes())
        {
            kept += 1;
        }
        Demand {
            kept,
            ..Demand::exchanging(takes.len() as isize, gives.len() as isize)
        }
    }

    /// Of taking some items and giving others that are all new.
    pub const fn exchanging(takes: isize, gives: isize) -> Self {
        let net = gives - takes;
        Demand {
            need: takes,
            room: if net > 0 { net } else { 0 },
            net,
            kept: 0,
        }
    }

    pub const fn taking(need: isize) -> Self {
        Demand::exchanging(need, 0)
    }

    /// How many items stand in the place of those that it needs.
    pub const fn gives(self) -> usize {
        (self.need + self.net) as usize
    }

    const fn then(self, next: Demand) -> Self {
        let (need, room) = (next.need - self.net, next.room + self.net);
        Demand {
            need: if need > self.need { need } else { self.need },
            room: if room > self.room { room } else { self.room },
            net: self.net + next.net,
            kept: 0,
        }
    }
}

#[derive(Clone, Copy, Default, Debug)]
pub struct Effect {
    pub data: Demand,
    pub float: Demand,
    pub returns: Demand,
}

impl Effect {
    pub const fn then(self, next: Effect) -> Self {
        Effect {
            data: self.data.then(next.data),
            float: self.float.then(next.float),
            returns: self.returns.then(next.returns),
        }
    }
}

/// A primitive's declaration, for everything but running it.
pub struct Info {
    /// Empty if only the compiler uses it.
    pub name: &'static str,
    pub word_set: &'static str,
    pub help: &'static str,
    /// The names of the items taken from and given to the data, float and return stacks.
    pub pictures: [[&'static str; 2]; 3],
    pub effect: Effect,
    pub class: Class,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Class {
    /// Only rearranges items, as its pictures show.
    Shuffle,
    /// Its results depend on its operands alone.
    Pure,
    /// Reads or writes flat memory.
    Memory,
    /// Needs the inner interpreter's registers; its body is in `control`.
    Control,
}

/// An instruction as a type, so that handlers can be composed at compile time.
pub trait Declared {
    const OP: Op;
    const EFFECT: Effect;
}

/// A primitive that is a function of its operands and of flat memory.
pub trait Simple: Declared {
    /// Leaves the stacks as they were if it traps.
    fn apply(operands: &mut impl super::operands::Operands) -> Result<(), Trap>;
}

/// Declares the primitives. An entry is its help, a Rust name, a Forth name, pictures for the data stack and
/// optionally `F` and `R`, then a body that defines the new names in the pictures. `|ram|` before the body
/// grants flat memory. After `control`, entries have no body.
macro_rules! primitives {
    (
        $($set:literal { $(
            $(#[doc = $help:literal])+
            $op:ident $name:literal ($($take:ident)* -- $($give:ident)*)
            $(F($($ftake:ident)* -- $($fgive:ident)*))? $(R($($rtake:ident)* -- $($rgive:ident)*))?
            $(|$ram:ident|)? { $($body:tt)* }
        )* })*
        control $($control_set:literal { $(
            $(#[doc = $control_help:literal])+
            $control:ident $control_name:literal ($($ctake:ident)* -- $($cgive:ident)*)
            $(F($($cftake:ident)* -- $($cfgive:ident)*))? $(R($($crtake:ident)* -- $($crgive:ident)*))?;
        )* })*
    ) => {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
        #[repr(u16)]
        pub enum Op { $($($op,)*)* $($($control,)*)* }

        $($(primitives!(@declare $op [$($take)*] [$($give)*] [$($($ftake)*)?] [$($($fgive)*)?] [$($($rtake)*)?] [$($($rgive)*)?]);

        impl Simple for $op {
            #[inline(always)]
            #[allow(unused_variables)]
            fn apply(operands: &mut impl Operands) -> Result<(), Trap> {
                let [$($take),*] = operands.peek();
                $(let [$($ftake),*] = operands.peek_floats();)?
                $(let [$($rtake),*] = operands.peek_returns();)?
                $(let $ram = operands.ram();)?
                $($body)*
                operands.replace(Self::EFFECT.data, [$($give),*]);
                $(operands.replace_floats(Self::EFFECT.float, [$($fgive),*]);)?
                $(operands.replace_returns(Self::EFFECT.returns, [$($rgive),*]);)?
                Ok(())
            }
        })*)*

        $($(primitives!(@declare $control [$($ctake)*] [$($cgive)*] [$($($cftake)*)?] [$($($cfgive)*)?] [$($($crtake)*)?] [$($($crgive)*)?]);)*)*

        static INFO: &[Info] = &[
            $($(Info {
                name: $name,
                word_set: $set,
                help: concat!($($help),+),
                pictures: [
                    [stringify!($($take)*), stringify!($($give)*)],
                    [stringify!($($($ftake)*)?), stringify!($($($fgive)*)?)],
                    [stringify!($($($rtake)*)?), stringify!($($($rgive)*)?)],
                ],
                effect: $op::EFFECT,
                class: match (stringify!($($ram)?).len(), stringify!($($body)*).len()) {
                    (0, 0) => Class::Shuffle,
                    (0, _) => Class::Pure,
                    _ => Class::Memory,
                },
            },)*)*
            $($(Info {
                name: $control_name,
                word_set: $control_set,
                help: concat!($($control_help),+),
                pictures: [
                    [stringify!($($ctake)*), stringify!($($cgive)*)],
                    [stringify!($($($cftake)*)?), stringify!($($($cfgive)*)?)],
                    [stringify!($($($crtake)*)?), stringify!($($($crgive)*)?)],
                ],
                effect: $control::EFFECT,
                class: Class::Control,
            },)*)*
        ];

        impl Op {
            pub const ALL: &[Op] = &[$($(Op::$op,)*)* $($(Op::$control,)*)*];

            pub fn info(self) -> &'static Info {
                &INFO[self as usize]
            }

            /// Calls `visitor` with the type of a primitive that is not of class `Control`.
            pub fn visit_simple<V: Visitor>(self, visitor: V) -> Option<V::Output> {
                match self {
                    $($(Op::$op => Some(visitor.visit::<$op>()),)*)*
                    _ => None,
                }
            }

            /// The inner interpreter's code for this instruction alone.
            #[inline(always)]
            pub(super) fn handler(self) -> Handler {
                static HANDLERS: &[Handler] = &[$($(single::<$op>,)*)* $($(single::<$control>,)*)*];
                HANDLERS[self as usize]
            }
        }
    };
    (@declare $op:ident $([$($item:ident)*])*) => {
        pub struct $op;

        impl Declared for $op {
            const OP: Op = Op::$op;
            const EFFECT: Effect = {
                let names: [&[&str]; 6] = [$(&[$(stringify!($item)),*]),*];
                Effect {
                    data: Demand::of(names[0], names[1]),
                    float: Demand::of(names[2], names[3]),
                    returns: Demand::of(names[4], names[5]),
                }
            };
        }
    };
}
pub(super) use primitives;

/// Code that is generic over a primitive, for `Op::visit_simple`.
pub trait Visitor {
    type Output;
    fn visit<P: Simple>(self) -> Self::Output;
}
