//! Which files `--bundle` finds.

use crate::process::{Folder, Ran};

#[test]
fn a_bundle_has_the_files_that_the_program_may_load() {
    let folder = Folder::new();
    let main = "\
        : paren [char] ( ;  require a.fs\n\
        : needs-part parse-name \".fs\" s+ required ;  needs-part b\n\
        : later s\" c.fs\" included ;\n\
        argc @ 1 > [if] require d.fs  later [then]\n\
        0 [if] require for-another-system.fs [then]\n\
        \\ require commented.fs\n\
        \"made\" w/o create-file 2drop";
    folder.write("src/main.fs", main);
    for name in ["a", "b", "c", "d"] {
        folder.write(&format!("src/{name}.fs"), format!(".( {name})"));
    }
    assert_eq!(
        folder.run(&["--bundle", "tool", "src/main.fs"]),
        Ran::ok("")
    );
    assert!(!folder.path("made").exists());
    assert_eq!(folder.shell("rm -r src; ./tool more"), Ran::ok("abdc"));
}

#[test]
fn a_file_that_is_missing_gets_a_warning() {
    let folder = Folder::new();
    let ran = folder
        .write("a.fs", "require gone.fs")
        .run(&["--bundle", "tool", "a.fs"]);
    assert_eq!(
        ran.errors,
        "warning: `a.fs` loads `gone.fs`, which is not found\n"
    );
}
