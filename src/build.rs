//! Decides whether the inner interpreter may dispatch by tail calls.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=src/build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls)");
    let is = |name: &str, values: &[&str]| var(name).is_ok_and(|value| values.contains(&value.as_str()));
    let instrumented = var("CARGO_ENCODED_RUSTFLAGS").is_ok_and(|flags| {
        ["opt-level", "instrument", "sanitizer", "debug-assertions"].iter().any(|f| flags.contains(f))
    });
    // Rust does not promise tail calls, so every other configuration dispatches from a loop.
    if is("OPT_LEVEL", &["2", "3"])
        && is("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"])
        && var("CARGO_CFG_UNIX").is_ok()
        && var("CARGO_CFG_DEBUG_ASSERTIONS").is_err()
        && !instrumented
    {
        println!("cargo::rustc-cfg=tail_calls");
    }
}
