//! Lists the bundled source, and decides whether the inner interpreter may dispatch by tail calls.

mod documented;

use std::env::var;
use std::path::Path;
use std::{fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src/build.rs");
    println!("cargo::rerun-if-changed=src/documented.rs");
    choose_dispatch();
    list_bundled_source()
}

/// Adds the names of the Forth files in a folder of `forth/`, and in those below it.
fn collect_names(folder: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(Path::new("forth").join(folder))? {
        let entry = entry?;
        let name = format!("{folder}{}", entry.file_name().display());
        if entry.file_type()?.is_dir() {
            collect_names(&format!("{name}/"), names)?;
        } else if name.ends_with(".fs") && !entry.file_name().as_encoded_bytes().starts_with(b".") {
            names.push(name);
        }
    }
    Ok(())
}

fn list_bundled_source() -> io::Result<()> {
    let generated = Path::new(&var("OUT_DIR").map_err(io::Error::other)?).join("bundled.rs");
    println!("cargo::rerun-if-env-changed=OCTLET_LIVE_FORTH");
    if var("OCTLET_LIVE_FORTH").is_ok_and(|value| !value.is_empty()) {
        return fs::write(
            generated,
            LIVE_FILES.replace("SOURCE", concat!(env!("CARGO_MANIFEST_DIR"), "/src")),
        );
    }
    println!("cargo::rerun-if-changed=forth");
    let mut names = Vec::new();
    collect_names("", &mut names)?;
    names.sort();
    let entry = |name| {
        format!(
            "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/forth/\", {name:?}))),\n"
        )
    };
    let entries: String = names.iter().map(entry).collect();
    let mut documented_names = String::new();
    for name in &names {
        let text = fs::read_to_string(Path::new("forth").join(name))?;
        documented_names += &format!("&{:?},\n", documented::names(&text));
    }
    let tables = format!(
        "pub static FILES: &[(&str, &str)] = &[{entries}];
        static DOCUMENTED: &[&[[u32; 3]]] = &[{documented_names}];"
    );
    fs::write(generated, tables)
}

/// With `OCTLET_LIVE_FORTH` set, the binary reads `forth/` at each start, so an edit there needs no new build.
const LIVE_FILES: &str = r#"
pub static FILES: std::sync::LazyLock<Vec<(&str, &str)>> = std::sync::LazyLock::new(|| {
    let root = std::path::Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/forth"));
    let (mut files, mut paths) = (Vec::<(&str, &str)>::new(), vec![root.to_owned()]);
    while let Some(path) = paths.pop() {
        if let Ok(entries) = path.read_dir() {
            paths.extend(entries.flatten().map(|entry| entry.path()));
        } else if path.extension().is_some_and(|extension| extension == "fs") {
            let name = path.strip_prefix(root).unwrap().display().to_string();
            files.push((name.leak(), std::fs::read_to_string(path).unwrap().leak()));
        }
    }
    files.sort();
    files
});
#[path = "SOURCE/documented.rs"]
mod documented;
static DOCUMENTED: std::sync::LazyLock<Vec<Vec<[u32; 3]>>> =
    std::sync::LazyLock::new(|| FILES.iter().map(|(_, text)| documented::names(text)).collect());"#;

fn choose_dispatch() {
    println!("cargo::rustc-check-cfg=cfg(tail_calls)");
    let is =
        |name: &str, values: &[&str]| var(name).is_ok_and(|value| values.contains(&value.as_str()));
    let instrumented = var("CARGO_ENCODED_RUSTFLAGS").is_ok_and(|flags| {
        ["opt-level", "instrument", "sanitizer", "debug-assertions"]
            .iter()
            .any(|f| flags.contains(f))
    });
    // Incremental builds leave small helpers out of line.
    let is_incremental =
        is("CARGO_INCREMENTAL", &["1"]) || is("CARGO_PROFILE_RELEASE_INCREMENTAL", &["true"]);
    // Rust does not promise tail calls, so every other configuration dispatches from a loop.
    if is("OPT_LEVEL", &["2", "3"])
        && is("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"])
        && var("CARGO_CFG_UNIX").is_ok()
        && var("CARGO_CFG_DEBUG_ASSERTIONS").is_err()
        && !instrumented
        && !is_incremental
    {
        println!("cargo::rustc-cfg=tail_calls");
    }
}
