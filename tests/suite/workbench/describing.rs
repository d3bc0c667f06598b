//! `--help`, `--man` and `--completions`.

use crate::process::Folder;

#[test]
fn every_option_of_the_help_is_in_the_man_page_and_the_completions() {
    let folder = Folder::new();
    let help = folder.run(&["--help"]).output;
    let rows = help
        .lines()
        .filter(|line| line.trim_start().starts_with('-'));
    let names = rows.filter_map(|row| {
        row.split_whitespace()
            .find_map(|word| word.strip_prefix("--"))
    });
    let names: Vec<&str> = names.collect();
    assert!(names.contains(&"lsp") && names.contains(&"json"), "{help}");
    for arguments in [
        &["--man"][..],
        &["--completions", "bash"],
        &["--completions=zsh"],
        &["--completions", "fish"],
    ] {
        let text = folder.run(arguments).output.replace("\\-", "-");
        let missing = names.iter().find(|name| !text.contains(**name));
        assert_eq!(missing, None, "{arguments:?}");
    }
    assert_eq!(folder.run(&["--completions", "none"]).status, Some(2));
}
