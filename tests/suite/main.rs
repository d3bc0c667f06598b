//! All of Octlet's tests, as one program, since linking takes longer than most of them.

mod api;
mod bits;
mod checking;
mod fixtures;
mod format_rules;
mod formats;
mod fuzz;
mod fuzz_targets;
mod generator;
mod language;
mod layouts;
mod mapped;
mod nodes;
mod places;
mod reports;
mod support;
mod tiers;
mod whole_formats;

#[cfg(feature = "regex")]
mod library;

#[cfg(all(feature = "console", target_os = "linux"))]
mod calling_c;
#[cfg(feature = "console")]
mod command;
#[cfg(feature = "console")]
mod console;
#[cfg(feature = "console")]
mod host;
#[cfg(all(feature = "console", feature = "ksy"))]
mod ksy;
#[cfg(feature = "console")]
mod limits;
#[cfg(feature = "console")]
mod manual;
#[cfg(feature = "console")]
mod modes;
#[cfg(feature = "console")]
mod process;
#[cfg(feature = "console")]
mod released;
#[cfg(feature = "console")]
mod sockets;
#[cfg(feature = "console")]
mod sources;
#[cfg(feature = "console")]
mod tasks;
#[cfg(all(feature = "console", feature = "unpack"))]
mod unpacking;
#[cfg(feature = "console")]
mod workbench;
