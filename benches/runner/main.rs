//! `cargo bench [-- SECTION...]`: times Octlet beside whichever peers are installed, and checks every result.
//! docs/performance.md describes the sections, and the variables that name outside programs.

mod big;
mod captures;
mod layouts;
mod library;
mod programs;
mod reach;
mod scale;
mod timing;
mod unpacking;
mod workbench;

fn main() {
    let sections: [(&str, fn()); _] = [
        ("own", programs::own),
        ("nine", programs::nine),
        ("mal", programs::mal),
        ("kinds", programs::kinds),
        ("shapes", programs::shapes),
        ("reach", reach::compare),
        ("startup", scale::startup),
        ("scale", scale::growth),
        ("library", library::compare),
        ("big", big::compare),
        ("layouts", layouts::compare),
        ("captures", captures::compare),
        ("kaitai", captures::kaitai),
        ("databases", captures::databases),
        ("unpacking", unpacking::compare),
        ("workbench", workbench::compare),
    ];
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    if let Some(unknown) = wanted
        .iter()
        .find(|wanted| sections.iter().all(|(name, _)| name != wanted))
    {
        panic!(
            "there is no section `{unknown}`, only {:?}",
            sections.map(|(name, _)| name)
        );
    }
    // `cargo test --all-targets` runs this too, without the flag.
    if std::env::args().any(|argument| argument == "--bench") {
        for (name, section) in sections
            .into_iter()
            .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
        {
            println!("\n## {name}\n");
            section();
        }
    }
}
