//! Finds the documented words of bundled source. `build.rs` does that once, so that no start has to.

/// The line, and the offsets of the name, of each word whose definition starts in the first column and has help on its
/// next line.
pub fn names(text: &str) -> Vec<[u32; 3]> {
    let lines = text.lines().zip(text.lines().skip(1)).zip(1..);
    lines
        .filter(|((_, next), _)| next.starts_with("  \\G "))
        .filter_map(|((line, _), number)| {
            let name = defined_name(line)?;
            let start = name.as_ptr().addr() - text.as_ptr().addr();
            Some([number, start as u32, (start + name.len()) as u32])
        })
        .collect()
}

/// The name follows `:` or `synonym`, or else stands before the stack comment.
fn defined_name(line: &str) -> Option<&str> {
    let mut words = line.split(' ');
    match words.next()? {
        "" => None,
        ":" | "synonym" => words.next(),
        _ => words.take_while(|&word| word != "(").last(),
    }
}
