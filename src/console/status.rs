//! The ` ok` after a line, with the stacks that are not empty.

use num_bigint::BigInt;

use crate::text::System;

/// How many items of a stack are shown, and how many digits at each end of a long big integer.
const SHOWN_ITEMS: usize = 10;
const SHOWN_DIGITS: usize = 20;
/// Converting a larger number would delay the prompt.
const LARGEST_SHOWN_BITS: u64 = 1 << 16;

fn stack<T>(label: &str, items: &[T], show: impl Fn(&T) -> String) -> String {
    let hidden = items.len().saturating_sub(SHOWN_ITEMS);
    let shown: Vec<String> = items[hidden..].iter().map(show).collect();
    let more = if hidden > 0 { "... " } else { "" };
    if items.is_empty() {
        String::new()
    } else {
        format!("  {label}<{}> {more}{}", items.len(), shown.join(" "))
    }
}

fn number(n: &BigInt, base: u32) -> String {
    if n.bits() > LARGEST_SHOWN_BITS {
        return format!("({} bits)", n.bits());
    }
    let digits = n.to_str_radix(base).to_uppercase();
    if digits.len() > 4 * SHOWN_DIGITS {
        format!(
            "{}...{}",
            &digits[..SHOWN_DIGITS],
            &digits[digits.len() - SHOWN_DIGITS..]
        )
    } else {
        digits
    }
}

/// Inside a definition there is nothing to say, as the prompt shows that.
pub fn line(system: &System) -> String {
    if system.is_compiling() {
        return String::new();
    }
    let base = system.base().unwrap_or(10);
    let data = stack("", system.stack(), |&cell| number(&cell.into(), base));
    let floats = stack("F: ", system.memory.registers().float.cells(), |&bits| {
        format!("{:?}", f64::from_bits(bits as u64))
    });
    let bigs = stack("B: ", system.bigs.stack(), |n| number(n, base));
    let text = format!(" ok{data}{floats}{bigs}");
    match system.files.has_colors {
        true => format!("{}\n", nu_ansi_term::Style::new().dimmed().paint(text)),
        false => text + "\n",
    }
}
