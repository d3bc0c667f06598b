//! The Forth source that is embedded in the binary.

macro_rules! bundle {
    ($($name:literal)*) => {
        /// Each file's name under `forth/`, and its text. The first is loaded at boot.
        pub static FILES: &[(&str, &str)] = &[$(($name, include_str!(concat!("../forth/", $name))),)*];
    };
}

bundle! {
    "boot.fs" "core.fs" "control.fs" "data-space.fs" "values.fs" "double.fs" "exceptions.fs" "numbers.fs" "search-order.fs"
    "strings.fs" "string-variables.fs" "substitute.fs" "locals.fs" "structures.fs" "files.fs" "blocks.fs"
    "input.fs" "conditionals.fs" "interpreted-loops.fs" "floats.fs" "xchars.fs" "terminal.fs" "address.fs" "big.fs"
    "bits.fs" "integers.fs" "offsets.fs" "views.fs" "scripts.fs" "tools.fs" "debugger.fs" "compatibility.fs"
    "environment.fs" "lib/tester.fs" "lib/crc32.fs" "lib/layout.fs" "lib/layout/fields.fs" "lib/layout/access.fs"
    "lib/layout/generate.fs" "lib/layout/declare.fs" "lib/layout/print.fs"
    "lib/string.fs" "lib/random.fs" "lib/struct.fs" "lib/test/ttester.fs"
    "formats/elf.fs" "formats/fdt.fs" "formats/gpt.fs" "formats/png.fs"
}
